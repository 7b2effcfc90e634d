"""The server that `yorklab` starts: Voilà, arranged for a class that arrives all at once.

app        puts it together, and runs it
handlers   answers the browser, with a dashboard or one of the `notices`
assets     sends Voilà's scripts compressed, and leaves out those that no dashboard uses
guards     closes what Voilà leaves open: names in a link, and files with no login
proxies    says what is wrong with a reverse proxy
reception  gives each visitor a seat and a rendered page, and keeps some pages ready
capacity   how many seats the machine has
kernels    starts and ends the kernels
forking    makes them, on Linux, as copies of the process `warm`; a copy runs `forked`
extension  the part that also applies inside a Jupyter server, as on Binder or a hub
"""
