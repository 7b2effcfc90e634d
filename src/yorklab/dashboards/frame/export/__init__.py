"""What leaves the page, or outlasts it.

- `paper_figure`: the figure for a paper, with its settings and its code
- `report`: the result as one HTML file, and `references`: the papers that it may cite
- `links`: the settings as an address
- `lifeline`: the settings and the table, kept in the browser's tab in case the kernel is lost
"""
