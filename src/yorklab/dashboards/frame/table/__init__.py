"""The user's table.

For any page with a table:

- `source`: the table that a page works on, and `loading`: uploading or pasting it
- `preview`: its rows on the page, as they were read
- `data_board`: the `DataDashboard`, which loads, shows, saves and reopens a table

For the pages that fit lines to it:

- `roles`: which column plays which role, and the questions about that
- `rows`: masking, filtering and grouping the rows
- `options`: the kind of errors, and the library's advice as the page's own controls and buttons
- `group_fits`: each method's fit of one group of rows, and `phrases`: what is said of them
- `selecting_board`: the `SelectingDashboard`, which puts these on a page
"""
