"""What a table's columns mean. A heading may suggest a role, but never decides a doubtful one.

What one column is:

`names`
    a heading's words, and whether they mark an uncertainty
`uncertainty`
    what such a column holds: 1σ, 2σ, percent, weights
`correlation`
    which pair a correlation names
`tracers`
    the gas, the δ and the unit that a heading names
`analyses`
    the headings of a table of Δ47 analyses
`contents`
    what its cells look like, whatever it is called

Which column takes which role:

`survey`
    the table's measurements, their uncertainties, and the tables that stand side by side in it
`choices`
    the roles handed out so far, and the questions about them
`mixtures`, `axes`, `errors`
    choosing c and δ; x and y; their uncertainties and correlation
`roles`
    the public functions
"""
