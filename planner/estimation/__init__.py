"""What the log says of the service that made it: delays, travel times and the deployment.

Start at `estimate.py`, which decides what can be measured and calls the rest:

    trips          the logged stages of each response that can be believed
    stations       whose station each job was; `station_column` tests what the log's column means
    unit_counts    today's deployment, counted from the log's units
    fleet_fit      today's deployment, fitted so that `misfit` is least
    origins        where each unit set out from
    delays         call handling and turnout
    travel         travel times, from a `travel_curve` and `factors`
    station_speeds how much slower each station is, from the mixed model of `effects`
    habits         spells away and dispatch's own map, from `passes` and `favoured`
    detours        spells away, where the log names no origin
    coupling       the correlation of a call's delay and its travel
"""
