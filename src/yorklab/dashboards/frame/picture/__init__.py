"""The picture on the page.

- `pointer`: a form with a picture, and what clicks, boxes and dragged handles do to it
- `widget`: what travels between the kernel and the browser
- `sizing`: fits the panels to the space that the browser has
- `kept_figure`: one Matplotlib figure that redraws only what changed, with its `renderer`
- `readout`: the points of a panel, so that the browser can name the one under the pointer
"""
