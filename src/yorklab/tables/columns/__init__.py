"""What a table's columns mean. Each module builds on those before it:

`names`
    a name's words, and whether they mark an uncertainty
`uncertainty`
    what such a column holds: 1σ, 2σ, percent, weights
`correlation`
    which pair a correlation names
`quantities`
    the names of CO₂, δ13C, EC, OC and D47crunch's columns
`survey`
    which columns are measurements, and to which of them each uncertainty or correlation belongs
`search`
    the columns for one job, and the doubts about them
`roles`
    the public functions
"""
