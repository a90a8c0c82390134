"""What an event can look like, and what each is worth checking for."""

CONSEQUENCE = ("breakthrough", "clogging", "plant", "valve", "", "instrument")
"""The worst first: water quality, the bed, flow, and last the sensors. Empty is undecided."""

PHRASES = {
    "breakthrough": "a breakthrough",
    "clogging": "rapid clogging",
    "plant": "a plant-wide upset",
    "valve": "a valve fault",
    "instrument": "an instrument fault",
}
"""Each follows the words "Looks like"."""

CHECKS = {
    "breakthrough": "Check the filtered water, and the bed for a crack or a channel.",
    "clogging": "Check the bed for air binding or a blinded surface.",
    "plant": "Check demand, the pumps and the treatment upstream.",
    "valve": "Check the effluent valve and its controller.",
    "instrument": "Check the headloss transmitter and its lines.",
}
