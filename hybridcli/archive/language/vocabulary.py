"""The words that plants use, in lower case with no accents and with their spaces closed up."""

from hybridcli.archive.values.dates import fold


def _words(text: str) -> frozenset[str]:
    return frozenset(fold(text).split())


HEADLOSS = _words("""
    headloss headlosses lossofhead loh hl hloss hdloss hdls dp deltap δp ∆p diffpress diffpressure
    diffpres differentialpressure pressuredifferential pressuredifference pressuredrop pressureloss
    pressdiff pdiff tmp transmembranepressure pdt pdit pdi dpt dpit dpi pdr
    transpress transpressure pdic pdir
    druckverlust differenzdruck druckdifferenz filterwiderstand verlusthohe transmembrandruck
    pertedecharge pertesdecharge pertecharge pdc colmatage encrassement pressiondifferentielle
    perdidadecarga perdidacarga presiondiferencial caidadepresion perdadecarga perdacarga
    pressaodiferencial perditadicarico perditedicarico perditacarico pressionedifferenziale
    drukverlies drukverschil verschildruk bedweerstand filterweerstand tryckfall tryckforlust
    filtermotstand filtermodstand
    differenstryck tryktab trykktap trykkfall painehavio paineero stratacisnienia stratycisnienia
    spadekcisnienia roznicacisnien tlakovaztrata yukkaybi потеринапора потерянапора
    перепаддавления 損失水頭 水头损失 水頭損失 差圧 压差 ろ過抵抗 손실수두 차압
""")
FLOW = _words("""
    flow flows flowrate flux inflow outflow flw q fit ft fi fic fir durchfluss durchsatz
    volumenstrom debit caudal vazao portata debiet flode virtaama przepływ prutok debi
    расход 流量 유량
""")
STATUS = _words("""
    status state stat onoff on online inservice service running run mode inoperation filtering
    zustand betrieb etat marche estado stato toestand bedrijf состояние 状態 状态
""")
QUALITY = _words("""
    isgood good dataintegrity confidence
    quality qualitydetail opcquality qual qc validity valid qualitat gultigkeit qualite calidad
    qualita qualidade kwaliteit
""")
TURBIDITY = _words("""
    turbidity turbidities turb turbid trb ntu trubung turbidite turbidez torbidita troebelheid
    turbiditet turbidimeter mętność мутность 濁度 浊度
""")
TEMPERATURE = _words("""
    temp temperature temperatur temperatura temperatuur wassertemperatur watertemp wtemp tit tt
    температура 水温 温度
""")
PRESSURE = _words("""
    pressure press pres prs head pit pt pi pin pout druck pression presion pressao pressione druk
    vordruck nachdruck давление
""")
INLET = _words("""
    inlet in inf infl influent upstream feed before pre pin zulauf eingang vor vordruck entree
    amont entrada ingresso
""")
OUTLET = _words("""
    outlet out eff effl effluent downstream filtrate permeate perm after post pout ablauf ausgang
    nach nachdruck sortie aval salida saida uscita
""")
OTHER = _words("""
    level levels lvl niveau nivel livello fullstand pegel ph chlorine conductivity orp redox oxygen
    runtime runhours hours hrs laufzeit timer elapsed since age duration counter batt battv battery
    voltage record recno index row speed power current torque vibration dose particles ufrv volume
    weight mass gewicht tss mlss solids position pos posn opening stellung permeability recovery
    humidity rain rainfall drehzahl zahler menge waterdepth turbidimeterflow
    apertura abertura ouverture klepstand klappe zawor poziom
""")
"""Quantities that are of no use here."""
OTHER_LETTERS = _words("""
    fcv fv lcv pcv xv mov cov zt zi zit zic zso zsc kqi kq ki kit kt fq fqi fqit fqt qit lic aic
    sic sit jt jit wit ait lit lt pdy rt vlv vol spd pid vfd vsd etm thruput
""")
"""Instrument letters (ISA 5.1) and short forms of those. Any plainer word overrules them."""
OTHER_UNITS = _words("g kg lb l ml m3 gal kgal mg mv μs/cm us/cm ms/cm ppm min s sec d a kwh")
"""They count only in brackets, since most are letters or words as well."""

ABOUT = {
    "setpoint": _words("""
        setpoint setpoints setpt stpt sp sollwert consigne consigna limit limits lim grenzwert
        threshold cmd command terminal
    """),
    "alarm": _words("alarm alarms alm alarme hh ll hihi lolo pdah pdahh pdal pdsh pdshh pdsl"),
    "derived": _words("initial cleanbed std stdev stddev count"),
    "equipment": _words("valve valves ventil vanne valvula pump pumps strainer blower"),
}
"""Words that turn the name of a measurement into the name of something else, by its role."""
ROLES = {
    "measurement": _words(""),
    "average": _words("avg average mean"),
    "stand-in": _words("inf influent inlet feed zulauf entree entrada flux rawwater"),
    "summary": _words("min max minimum maximum maxima minima peak highest lowest worst summary"),
    "derived": _words("""
        normalised normalized norm normiert compensated comp tc specific predicted forecast
        estimated model rate roc slope rise gain accumulation change deviation previous prev
        last yesterday anstieg
    """),
    "equipment": _words("screen screens uv mixer orifice venturi compressor motor chiller hvac"),
    "alarm": _words("hi high lo low warning warn trip switch fault fail event events journal"),
    "setpoint": _words("""
        trigger target goal demand setting settings op output controllercv deadband span range
    """),
}
"""From best to worst. These words may be a part of any name, so they only make it second best."""
NOT_FILTRATE = _words("""
    backwash bw wash washwater air scour waste ftw totalizer totaliser totalized totalised spul
    spulwasser lavage lavado chemical dosing alum polymer coagulant sludge recycle reject drain
    concentrate crossflow sample sweep ras finished distribution
""")
NOT_FILTERED = _words("raw settled clarified clarifier applied source combined cfe roh rohwasser")
"""Water whose turbidity is not one filter's."""
NOT_WATER = _words("""
    air ambient outside outdoor weather room panel cabinet bearing winding oil cpu internal luft
    ptemp logger enclosure
""")
WHOLE = _words("""
    total tot sum plant works combined overall station rawwater gesamt totale rohwasser eaubrute
    aguabruta
""")
"""Words that make a flow the whole plant's."""
ALL_THE_BED = _words("total overall")
"""Words that tell a filter's whole headloss from that of one layer."""
SITE = _words("wtp wtw wwtp plant works station")
"""The last word of a site's name."""
WATER = _words("""
    water wasser eau agua perm permeate ife meter transmitter header common main wtp wtw
    production throughput ait qit
""")
"""Like ``NOISE``, but left in the name of a headloss, where they may tell two filters apart."""
NOISE = _words("""
    pv value valuey val cv fcv out avg average mean smp sample meas measured measurement reading
    actual raw corrected filtered scaled rate eff effluent outlet filtrate wert messwert istwert
    ablauf valeur mesure sortie valor salida valore waarde y varvalue floatvalue intvalue result
    processvalue parametervalue
""")
"""Words that say neither which filter nor which quantity."""
PARTS = _words("cv out rate eff effluent outlet filtrate ablauf sortie salida")
"""Those of them that, alone beside a filter's name, are more likely its valve or its flow."""
PROCESS_VALUE = _words("pv value processvalue istwert avg average mean")
SECOND_BEST = _words("min max minimum maximum inf influent inlet feed zulauf entree entrada")
LINKS = _words("of for in at de du del di do van")
FILTER = _words("""
    f filter filters filt flt fltr fil filtre filtres filtro filtros filtr filtru suodatin фильтр
    rgf gac bed cell unit basin train skid rack becken ろ過池 滤池 여과지
""")
KINDS_OF_FILTER = _words("highrate lowrate highzone lowzone")
"""Here "high" and "low" are no alarms."""
STAGES = _words("rgf gac")
"""Words for a filter that also tell two apart, since a plant may have an RGF 1 and a GAC 1."""
TAG = _words("""
    tag tagname tagpath varname variable var point pointname item signal channel sensor
    parameter param quantity metric measure series pen name path description messstelle
    messgrosse grandeur asset equipment line linea linie lijn
""")
UNIT = _words("unit units uom eu engunits engineeringunits einheit unite unidad unita eenheid")
ID = _words("id no nr num number name n nom nombre nome numero nummer code")
TIME = _words("""
    time timestamp stamp tstamp datetime date ts t epoch unix utc local timestring day zeit datum
    zeitstempel uhrzeit heure horodatage fecha hora data ora tijd tid czas время дата 日時 时间
""")
TIME_PARTS = {
    "year": _words("year yr yyyy jahr annee ano anno jaar"),
    "month": _words("month mon mo monat mois mes mese maand"),
    "day": _words("day dd tag jour dia giorno dag"),
    "hour": _words("hour hr hh stunde"),
    "minute": _words("minute min minuto minuut"),
    "second": _words("second sec ss sekunde seconde segundo"),
    "millisecond": _words("millitm ms msec millis millisecond milliseconds"),
}
GENERIC = _words("""
    data datalog log logs logger export exports exported reading readings trend trends history
    historian archive report values file dump backup copy new old final latest daily weekly
    monthly day week wk kw w month year q part chunk batch v rev sheet tabelle feuil hoja foglio
    blad planilha лист table daten messwerte woche tag donnees datos to first second half early
    late before after corrected correction corrections fix fixed update
    spring summer autumn fall winter
""")
"""Words in the names of files and sheets that do not name a filter."""
EVERYDAY = _words("""
    temp run running on online q ft index record row current hours filtering state mode rain mass
    age since vol kit wit sit
""")
"""Names of quantities that mean something else in the name of a file."""
KEY = _words("""
    anomaly anomalies anomalous key keys label labels truth runs cycles cycleid verdict verdicts
    events comment comments kind end readme license licence notes changelog config size jump
    severity
""")
"""Words in the name or header of a file that is about the readings."""

ON = _words("""
    1 on true yes y run running online inservice service filtering filtration filter production
    active open ein an betrieb inbetrieb wahr marche enservice vrai encendido marcha enservicio
    filtrando acceso aan inbedrijf вкл
""")
OFF = _words("""
    0 off false no n stop stopped offline outofservice oos idle standby backwash backwashing wash
    washing bw drain draining airscour rinse ripening filtertowaste ftw closed inactive maintenance
    aus spulen spulung ruckspulung falsch arret lavage faux apagado parado paro lavado spento uit
    spoelen выкл
""")
GOOD = _words("good ok valid normal true g gut gultig bon bonne bueno buena buono goed")
BAD = _words("""
    bad uncertain doubtful questionable invalid error err fail failed fault stale suspect false
    comm timeout nodata schlecht ungultig mauvais malo b e d s u
""")
