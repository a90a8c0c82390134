"""Plants simulated from the physics of a filter, under the ways that plants are run.

    headloss = resistance x viscosity x flow + pipework x flow^2

Flow is a share of one filter's rating, headloss is in metres, and time counts in ticks, one for
each reading. Matrices have a row for each tick and a column for each filter.
"""
