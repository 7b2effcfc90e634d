"""The picture on the page. Matplotlib lays it out, and the browser draws it.

- `pointer`: a form with a picture, and what clicks, boxes and dragged handles do to it
- `widget`: what travels between the kernel and the browser, and `pace`: how fast it may
- `sizing`: fits the panels to the space that the browser has
- `kept_figure`: one Matplotlib figure that lays out only what changed, on `kept_axes`
- `recorder`: takes down Matplotlib's paths, markers and text for `static/painter.js`
- `readout`: the points of a panel, so that the browser can name the one under the pointer
"""
