"""The user's table.

- `source`: the table that a page works on, and `loading`: uploading or pasting it
- `preview`: its rows on the page, as they were read
- `data_board`: the `DataDashboard`, which loads, shows, saves and reopens a table
- `selecting_board`: the `SelectingDashboard`, which also masks, filters and groups its `rows`
- `group_fits`: each method's fit of one group of rows, and `phrases`: what is said of them
"""
