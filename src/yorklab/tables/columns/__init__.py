"""What a table's columns mean.

`names` takes a name apart, `uncertainty` says what an uncertainty column holds, and `roles` hands
out x, y, their uncertainties and the other roles.
"""
