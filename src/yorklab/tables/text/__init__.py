"""From text to a table, whichever format the text came from. In the order of the work:

`decoding`
    bytes to lines
`splitting`
    the separator, quotes, comments and aligned columns
`sections`
    which of several tables to read
`header`
    where the table starts, and its names and units
`rows`
    which lines are its rows
`parsing`
    those rows to columns; its `read_lines` runs the steps from `splitting` on
`values`, `dates`, `pairs`
    columns of text to numbers, times, values with uncertainties, or names

All of them ask `cells` what a single cell holds.
"""
