"""The exercises' answers. Students: the hints and solutions are in the lessons.

Each worked solution ends by checking its own number, and the tests require that it is right, so
the two cannot drift apart. Copied lessons outlive a release: a changed question takes a new key.
"""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Answer:
    """`tolerance` allows for rounding as asked, and for another seed in a simulation."""

    value: float
    tolerance: float
    slips: dict[float, str] = field(default_factory=dict)  # a likely wrong number: what to say


ANSWERS = {
    "1.1": Answer(13.35, 0.06, {4.45: "χ² holds the squares of the errors."}),
    "1.2": Answer(
        -0.5659,
        0.001,
        {
            -1.7671: "That is the change in x for a unit of y. Turn it over.",
            -0.5396: "That is the line of y against x.",
            -0.4805: "That is York's line. Now try least squares.",
        },
    ),
    "1.3": Answer(
        12.269,
        0.006,
        {
            11.866: "That is right for the fitted line. Now change the slope.",
            12.282: "That line is flatter: the slope is negative.",
            12.380: "The new slope belongs in the denominator too.",
        },
    ),
    "2.1": Answer(-0.54137, 0.0004, {-0.5539: "There σx is the larger error."}),
    "2.2": Answer(-0.5659, 0.001, {-0.5456: "That is the slope in the original units."}),
    "3.1": Answer(9, 1),
    "3.2": Answer(-4.1, 0.6),
    "4.1": Answer(73, 3.5, {95: "That is what the score limits hold."}),
    "4.2": Answer(
        -0.901,
        0.006,
        {
            -0.222: "That is the flatter limit.",
            -0.8215: "That limit is from ±1.96 standard errors.",
        },
    ),
    "4.3": Answer(2.037, 0.004, {2.000: "That fit was told the full σy."}),
    "5.1": Answer(0.282, 0.008),
    "5.2": Answer(16, 0.01, {4: "λ is a ratio of variances.", 0.0625: "y's error goes on top."}),
    "6.1": Answer(-2.09, 0.01),
    "6.2": Answer(1.16, 0.015),
    "7.1": Answer(0.5907, 0.0004, {0.5951: "That is with all the analyses."}),
    "7.2": Answer(19.6, 0.5, {12.6: "That is without the drift, or with it removed."}),
    "7.3": Answer(16.2, 0.15),
    "8.1": Answer(13.54, 0.5, {15.76: "That plan has fewer than six of some anchor."}),
    "8.2": Answer(3.3, 0.06, {7.7: "That is right for the three. Now add MERCK."}),
    "8.3": Answer(278, 3, {70: "That is for a repeatability of 0.01 ‰."}),
    "9.1": Answer(0.012, 0.001),
    "9.2": Answer(0.518, 0.001, {0.584: "That is with the file's uncertainties."}),
    "9.3": Answer(1.127, 0.004, {1.105: "That line is free to miss the origin."}),
}
