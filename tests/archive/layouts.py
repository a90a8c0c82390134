"""Layouts in the manner of many vendors and countries. None is a real export."""

# ruff: noqa: E501

import numpy as np

from tests.archive.helpers import plant

PLANT = plant()
FLOW = (17 + np.arange(len(PLANT)) % 5 / 10).round(1)


def render(header, *templates, footer=""):
    """``t`` is the time; ``a`` and ``b`` the headlosses, ``ac`` and ``bc`` with commas; ``q`` a flow."""
    lines = [header] if header else []
    for i, (t, a, b) in enumerate(PLANT.itertuples()):
        cells = {"a": a, "b": b, "q": FLOW[i]}
        cells |= {f"{key}c": str(value).replace(".", ",") for key, value in cells.items()}
        cells |= {"t": t, "i": i, "epoch": int(t.timestamp()), "noise": (i * 7919) % 101 / 10}
        cells["serial"] = t.timestamp() / 86400 + 25569
        cells["day"], cells["part"] = divmod(cells["serial"], 1)
        lines += [template.format(**cells) for template in templates]
    return "\n".join(lines) + "\n" + footer


F = ["Filter 1", "Filter 2"]
LAYOUTS = {
    # name: (text, filters, unit, whether there is a flow)
    "german": (
        render("Datum;Uhrzeit;Filter 1 Differenzdruck [mbar];Filter 1 Durchfluss [m³/h];"
               "Filter 2 Differenzdruck [mbar];Filter 2 Durchfluss [m³/h];Trübung",
               "{t:%d.%m.%Y};{t:%H:%M};{ac};{qc};{bc};{qc};0,05"), F, "mbar", True),
    "french": (
        render("Horodatage;Perte de charge filtre 1 (mCE);Perte de charge filtre 2 (mCE);"
               "Débit filtre 1;Débit filtre 2", "{t:%d/%m/%Y %Hh%M};{ac};{bc};{qc};{qc}"),
        ["filtre 1", "filtre 2"], "m", True),
    "spanish long": (
        render("Fecha;Hora;Filtro;Pérdida de carga (m.c.a.);Caudal (l/s)",
               "{t:%d-%m-%Y};{t:%H:%M:%S};1;{ac};{qc}", "{t:%d-%m-%Y};{t:%H:%M:%S};2;{bc};{qc}"),
        ["1", "2"], "m", True),
    "dutch": (
        render("Tijd;F1 bedweerstand;F2 bedweerstand", "{t:%d} mei {t:%Y %H:%M};{ac};{bc}"),
        ["F1", "F2"], "", False),
    "russian": (
        render("Время;Потеря напора Фильтр 1, м;Потеря напора Фильтр 2, м", "{t:%d.%m.%Y %H:%M};{ac};{bc}"),
        ["Фильтр 1", "Фильтр 2"], "m", False),
    "japanese": (
        render("日時,1号ろ過池損失水頭(m),2号ろ過池損失水頭(m),濁度", "{t:%Y}年{t:%m}月{t:%d}日 {t:%H:%M},{a},{b},0.1"),
        ["1号ろ過池", "2号ろ過池"], "m", False),
    "unknown language, by shape": (
        render("Idő;Szűrő 1 ellenállás;Szűrő 2 ellenállás;Szűrő 1 zavarosság;Szűrő 2 zavarosság",
               "{t:%Y.%m.%d. %H:%M};{ac};{bc};{noise:.0f};{qc}"),
        ["Szűrő 1 ellenállás", "Szűrő 2 ellenállás"], "", False),
    "instrument tags": (
        render("Time,PDIT-101.PV,FIT-101.PV,AIT-101.PV,PDIT-201.PV,FIT-201.PV,LIT-001.PV",
               "{t:%m/%d/%y %I:%M %p},{a},{q},0.1,{b},{q},{noise}"),
        ["Filter 101", "Filter 201"], "", True),
    "names that say nothing": (
        render("when,North,South,pH", "{t},{a},{b},7.1"), ["North", "South"], "", False),
    "tags that say nothing": (
        render("ts,tag,value", "{t},AI_01,{a}", "{t},AI_02,{b}", "{t},XT_9,{noise}"),
        ["AI_01", "AI_02"], "", False),
    "filter and parameter": (
        render("time,filter,parameter,value,unit", "{t},F1,Headloss,{a},kPa", "{t},F1,Flow,{q},L/s",
               "{t},F1,Turbidity,0.1,NTU", "{t},F2,Headloss,{b},kPa", "{t},F2,Flow,{q},L/s"),
        ["F1", "F2"], "kPa", True),
    "filter and a bare value": (
        render("Filter No.,Time,Value", "1,{t},{a}", "2,{t},{b}"), ["1", "2"], "", False),
    "key with an unknown name": (
        render("time,asset,headloss", "{t},Filter A,{a}", "{t},Filter B,{b}"),
        ["Filter A", "Filter B"], "", False),
    "key with unknown entries": (
        render("time,location,headloss", "{t},North,{a}", "{t},South,{b}"), ["North", "South"], "", False),
    "historian with percent quality": (
        render("Tagname,TimeStamp,Value,Quality", "WTP.F1_LOH.F_CV,{t:%d-%b-%Y %H:%M:%S}.000,{a},100",
               "WTP.F2_LOH.F_CV,{t:%d-%b-%Y %H:%M:%S}.000,{b},100"), ["WTP.F1", "WTP.F2"], "", False),
    "opc client": (
        render("id,NAME,NUMERICID,VALUE,TIMESTAMP,QUALITY", "{i},Ch1.PLC.Flt1_DP,0,{a},{t},192",
               "{i},Ch1.PLC.Flt2_DP,0,{b},{t},192"), ["Ch1.PLC.Flt1", "Ch1.PLC.Flt2"], "", False),
    "tags with descriptions": (
        render("Tag,Description,Time,Value,Units", "F1_LOH,Filter 1 loss of head,{t},{a},ft",
               "F2_LOH,Filter 2 loss of head,{t},{b},ft"), ["F1", "F2"], "ft", False),
    "tags known by their descriptions": (
        render("Tag,Description,Time,Value", "AI101,Filter 1 loss of head,{t},{a}",
               "AI102,Filter 1 flow,{t},{q}", "AI201,Filter 2 loss of head,{t},{b}", "AI202,Filter 2 flow,{t},{q}"),
        F, "", True),
    "time series database": (
        render("#group,false,false,true,true,false,false,true,true\n#datatype,string,long,dateTime:RFC3339,"
               "dateTime:RFC3339,dateTime:RFC3339,double,string,string\n,result,table,_start,_stop,_time,_value,_field,filter",
               ",,0,2025-05-01T00:00:00Z,2025-06-01T00:00:00Z,{t:%Y-%m-%dT%H:%M:%SZ},{a},headloss,F1",
               ",,1,2025-05-01T00:00:00Z,2025-06-01T00:00:00Z,{t:%Y-%m-%dT%H:%M:%SZ},{b},headloss,F2"),
        ["F1", "F2"], "", False),
    "headless tags": (render("", "F1.LOH,{t},{a}", "F2.LOH,{t},{b}"), ["F1", "F2"], "", False),
    "headless long": (render("", "{t},F1,{a}", "{t},F2,{b}"), ["F1", "F2"], "", False),
    "headless wide": (render("", "{t},{a},{b}"), ["column 2", "column 3"], "", False),
    "numbers for names": (render("time,1,2", "{t},{a},{b}"), ["1", "2"], "", False),
    "pandas index": (render(",time,F1,F2", "{i},{t},{a},{b}"), ["F1", "F2"], "", False),
    "r row names": (render('"time" "F1" "F2"', '"{i}" "{t}" {a} {b}'), ["F1", "F2"], "", False),
    "aligned with spaces": (
        render("Date       Time      F1 (ft)   F2 (ft)", "{t:%m/%d/%Y %H:%M:%S}  {a:8.3f}  {b:8.3f}"),
        ["F1", "F2"], "ft", False),
    "pipes": (render("time | F1 | F2\n-----|----|---", "{t} | {a} | {b}", footer="(300 rows)\n"), ["F1", "F2"], "", False),
    "merged header": (
        render(",Filter 1,,Filter 2,\nTime,Headloss,Flow,Headloss,Flow\n,ft,MGD,ft,MGD", "{t},{a},{q},{b},{q}"),
        F, "ft", True),
    "quantity above filter": (
        render(",Headloss (m),,Turbidity,\nTime,F1,F2,F1,F2", "{t},{a},{b},{noise},0.1"), ["F1", "F2"], "m", False),
    "tag, description and unit rows": (
        render("Tag,AI101,AI102,AI103\nDescription,Loss of head 1,Loss of head 2,Raw water level\nUnits,ft,ft,ft",
               "{t},{a},{b},{noise}"), None, "ft", False),
    "preamble with dates": (
        render("Report,Filters\nStart,2025-05-12 18:00:00\nEnd,2025-05-13 19:00:00\nRows,300\n\nTime,F1,F2",
               "{t},{a},{b}", footer="\nMinimum,0.5,0.5\nMaximum,7,7\nPrinted 14/05/2025 08:00,,\n"),
        ["F1", "F2"], "", False),
    "preamble with a time in the time column": (
        render("2025-05-14 08:00:00,3\nTime,F1,F2", "{t},{a},{b}"), ["F1", "F2"], "", False),
    "comments": (render("# logger 7\n# site: north, east\n#time,F1,F2", "{t},{a},{b}"), ["F1", "F2"], "", False),
    "long preamble": (render("note: nothing\n" * 600 + "time;F1;F2", "{t};{ac};{bc}"), ["F1", "F2"], "", False),
    "field logger": (
        render('"Plot Title: Gallery"\n"#","Date Time, GMT-06:00","F1 Diff Pressure, kPa","F2 Diff Pressure, kPa","Temp, °C"',
               "{i},{t:%m/%d/%y %I:%M:%S %p},{a},{b},{noise}"), ["F1", "F2"], "kPa", False),
    "quality beside each value": (
        render("Time,F1 LOH,Quality,F2 LOH,Quality", "{t},{a},Good,{b},Good"), ["F1", "F2"], "", False),
    "time in five columns": (
        render("Year,Month,Day,Hour,Minute,F1,F2", "{t.year},{t.month},{t.day},{t.hour},{t.minute},{a},{b}"),
        ["F1", "F2"], "", False),
    "digits for date and time": (render("date,time,F1,F2", "{t:%Y%m%d},{t:%H%M},{a},{b}"), ["F1", "F2"], "", False),
    "serial date and fraction": (
        render("Date,Time,F1,F2", "{day:.0f},{part:.6f},{a},{b}"), ["F1", "F2"], "", False),
    "serial with a comma": (render("Zeit;F1;F2", "{serial:.5f};{a};{b}").replace(".", ","), ["F1", "F2"], "", False),
    "epoch seconds": (render("epoch,F1,F2", "{epoch},{a},{b}"), ["F1", "F2"], "", False),
    "date at midnight and a time": (
        render("Date,Time,F1,F2", "{t:%Y-%m-%d} 00:00:00,1899-12-30 {t:%H:%M:%S},{a},{b}"), ["F1", "F2"], "", False),
    "rows end in a delimiter": (render("time;F1;F2", "{t};{a};{b};"), ["F1", "F2"], "", False),
    "header ends in a delimiter": (render("time;F1;F2;", "{t};{a};{b}"), ["F1", "F2"], "", False),
    "filters with a point": (render("time,filter,dp", "{t},1.1,{a}", "{t},1.2,{b}"), ["1.1", "1.2"], "", False),
    "two sites": (render("time,site,filter,dp", "{t},East,F1,{a}", "{t},West,F1,{b}"), ["East F1", "West F1"], "", False),
    "a block for each filter": (render("Filter 1,,,Filter 2,\nTime,Headloss,,Time,Headloss", "{t},{a},,{t},{b}"), F, "", False),
    "a block for each tag": (
        render("F1.LOH,,,F2.LOH,,\nTime,Value,Quality,Time,Value,Quality", "{t},{a},Good,{t},{b},Good"), ["F1", "F2"], "", False),
    "tags above their times": (render("F1.LOH,,F2.LOH,", "{t},{a},{t},{b}"), ["F1", "F2"], "", False),
    "units in words": (render("time,F1,F2\nyyyy-mm-dd hh:mm,[ft of head],ft. H2O", "{t},{a},{b}"), ["F1", "F2"], "ft", False),
    "unit in the title": (render("Units: kPa\ntime,F1,F2", "{t},{a},{b}"), ["F1", "F2"], "kPa", False),
    "database table": (
        render("tagid,tagpath,intvalue,floatvalue,dataintegrity,t_stamp", "1,filters/f1/headloss,,{a},192,{epoch}000",
               "2,filters/f2/headloss,,{b},192,{epoch}000"), ["f1", "f2"], "", False),
    "wide brackets": (render("time,F1 LOH\uff08m\uff09,F2 LOH\uff08m\uff09", "{t},{a},{b}"), ["F1", "F2"], "m", False),
    "chinese": (render("时间,1#滤池水头损失,2#滤池水头损失", "{t},{a},{b}"), ["1#滤池", "2#滤池"], "", False),
    "time last": (render("F1,F2,time", "{a},{b},{t}"), ["F1", "F2"], "", False),
    "intervals": (render("Start,End,F1 LOH,F2 LOH", "{t},2026-01-01 00:05,{a},{b}"), ["F1", "F2"], "", False),
    "setpoints and extremes": (
        render("Time,F1_LOH_Avg,F1_LOH_Max,F1_LOH_SP,F2_LOH_Avg,F2_LOH_Max,F1_BW_Flow,F1_Flow_Total",
               "{t},{a},9,8,{b},9,{q},{i}"), ["F1", "F2"], "", False),
    "influent and effluent": (
        render("Time,F1 HL,F1 Inf Flow,F1 Eff Flow,F2 HL,Filter 02 Flow", "{t},{a},1,{q},{b},{q}"), ["F1", "F2"], "", True),
    "a plant's flow is no filter's": (render("Time,F1,F2,Plant flow", "{t},{a},{b},{q}"), ["F1", "F2"], "", False),
    "bare names beside flows": (
        render("Time,F1,F1_flow,F2,F2_flow", "{t},{a},{q},{b},{q}"), ["F1", "F2"], "", True),
    "told apart by unit": (
        render("Time,F1 (ft),F1 (MGD),F1 (NTU),F2 (ft),F2 (MGD)", "{t},{a},{q},0.1,{b},{q}"), ["F1", "F2"], "ft", True),
    "remarks over two lines": (
        render("Time,F1,F2,Comment", '{t},{a},{b},"checked,\nfine"'), ["F1", "F2"], "", False),
    "an operator's name": (render("Time,Name,F1,F2", "{t},shift {i},{a},{b}"), ["F1", "F2"], "", False),
    "names like markup": (render("Time,<b>F1</b>,=2+2", "{t},{a},{b}"), ["<b>F1</b>", "=2+2"], "", False),
    "server paths": (
        render(r"Time,\\PI01\Gallery\Filter 1|Headloss,\\PI01\Gallery\Filter 2|Headloss", "{t},{a},{b}"),
        [r"Gallery\Filter 1", r"Gallery\Filter 2"], "", False),
}  # fmt: skip


REFUSALS = {
    "two candidates": (render("time,headloss,dp", "{t},{a},{b}"), "--headloss-column"),
    "raw and corrected": (render("time,F1 LOH raw,F1 LOH corrected", "{t},{a},{b}"), "--headloss-column"),
    "a spare sensor": (render("time,F1 LOH,F1 LOH spare,F2 LOH", "{t},{a},{a},{b}"), "--headloss-column"),
    "two in a long table": (render("time,filter,loh,dp", "{t},F1,{a},{b}"), "--headloss-column"),
    "two of one shape": (render("time,alpha,beta", "{t},{a},{a}1"), "--headloss-column"),
    "none of that shape": (render("time,alpha,beta", "{t},{noise},{q}"), "--headloss-column"),
    "only turbidity": (render("time,turbidity", "{t},{a}"), "--headloss-column"),
    "same name twice": (render("time,F1,F1", "{t},{a},{b}"), "two columns"),
    "no time": (render("n,headloss", "{i},{a}"), "--time-column"),
    "no date": (render("time,headloss", "{t:%H:%M},{a}"), "no date"),
    "no key": (render("time,headloss", "{t},{a}", "{t},{b}"), "--filter-column"),
    "no afternoon": (render("time,headloss", "{t:%Y-%m-%d %I:%M},{a}"), "in full"),
    "bare decimal commas": (render("time,F1,F2", "{t},{ac},{bc}"), "decimal comma"),
    "two decimal marks": (render("time;F1;F2", "{t};{a};{bc}"), "--decimal"),
    "words in the cells": (render("time,headloss", "{t},{a} approx"), "nothing but numbers"),
    "unknown quality": (render("time,tag,value,quality", "{t},F1.LOH,{a},3"), "--good-quality"),
    "header changes": (render("time,F1,F2", "{t},{a},{b}", footer="time,F2,F3\n2025-06-01 00:00,1,2\n"), "second header"),
    "empty": ("", "empty"),
    "header only": ("time,F1,F2\n", "no rows"),
    "binary": ("".join(map(chr, range(32))) * 50, "not text"),
}  # fmt: skip
