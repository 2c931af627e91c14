"""The figures of the five tables in the thesis's last appendix, each from 1,000 training sets."""

from typing import NamedTuple


class Published(NamedTuple):
    """The runs in which the two estimators differ, and their excess risks with 95% half-widths."""

    moved: int
    least_squares: float
    least_squares_margin: float
    minmax: float
    minmax_margin: float


# The design, the sample size and the dimension of each line.
LINES = (
    ("INC", 200, 1),
    ("INC", 200, 2),
    ("HCC", 200, 2),
    ("TS", 200, 2),
    ("INC", 1000, 2),
    ("INC", 1000, 10),
    ("HCC", 1000, 10),
    ("TS", 1000, 10),
    ("INC", 2000, 2),
    ("HCC", 2000, 2),
    ("TS", 2000, 2),
    ("INC", 2000, 10),
    ("HCC", 2000, 10),
    ("TS", 2000, 10),
)

TABLES = {
    "mixture-0.1": (
        Published(419, 0.567, 0.083, 0.178, 0.025),
        Published(506, 1.055, 0.112, 0.271, 0.030),
        Published(502, 1.045, 0.103, 0.267, 0.024),
        Published(561, 1.069, 0.089, 0.310, 0.027),
        Published(402, 0.204, 0.015, 0.109, 0.008),
        Published(950, 1.030, 0.041, 0.228, 0.016),
        Published(942, 0.980, 0.038, 0.222, 0.015),
        Published(976, 1.009, 0.037, 0.228, 0.017),
        Published(209, 0.104, 0.007, 0.078, 0.005),
        Published(184, 0.099, 0.007, 0.076, 0.005),
        Published(172, 0.101, 0.007, 0.080, 0.005),
        Published(669, 0.510, 0.018, 0.206, 0.012),
        Published(669, 0.499, 0.018, 0.207, 0.013),
        Published(754, 0.516, 0.018, 0.195, 0.013),
    ),
    "mixture-0.4": (
        Published(234, 0.551, 0.063, 0.409, 0.042),
        Published(195, 1.046, 0.088, 0.788, 0.061),
        Published(222, 1.028, 0.079, 0.748, 0.051),
        Published(291, 1.053, 0.079, 0.805, 0.058),
        Published(127, 0.201, 0.013, 0.181, 0.012),
        Published(262, 1.023, 0.035, 0.902, 0.030),
        Published(201, 0.991, 0.033, 0.902, 0.031),
        Published(171, 1.009, 0.033, 0.951, 0.031),
        Published(80, 0.105, 0.007, 0.099, 0.006),
        Published(44, 0.102, 0.007, 0.099, 0.007),
        Published(47, 0.101, 0.007, 0.099, 0.007),
        Published(116, 0.511, 0.016, 0.491, 0.016),
        Published(110, 0.500, 0.016, 0.481, 0.015),
        Published(101, 0.511, 0.016, 0.499, 0.016),
    ),
    "heavy": (
        Published(163, 7.72, 3.46, 3.92, 0.409),
        Published(104, 22.69, 23.14, 19.18, 23.09),
        Published(120, 18.16, 12.68, 8.07, 0.718),
        Published(110, 43.89, 63.79, 39.71, 63.76),
        Published(104, 3.98, 2.25, 1.78, 0.128),
        Published(253, 16.36, 5.10, 7.90, 0.278),
        Published(220, 13.57, 1.93, 7.88, 0.255),
        Published(214, 18.67, 11.62, 13.79, 11.52),
        Published(113, 1.56, 0.41, 0.89, 0.059),
        Published(105, 1.66, 0.43, 0.95, 0.062),
        Published(101, 1.59, 0.64, 0.88, 0.058),
        Published(259, 8.77, 4.02, 4.23, 0.154),
        Published(250, 6.98, 1.17, 4.13, 0.127),
        Published(238, 8.49, 3.61, 5.95, 3.486),
    ),
    "asymmetric": (
        Published(87, 5.49, 3.07, 3.00, 0.330),
        Published(70, 19.25, 23.23, 17.4, 23.2),
        Published(67, 7.19, 0.88, 5.81, 0.397),
        Published(76, 39.80, 64.09, 37.9, 64.1),
        Published(101, 2.81, 2.21, 1.31, 0.106),
        Published(211, 10.71, 4.53, 5.86, 0.222),
        Published(197, 8.67, 1.16, 5.81, 0.177),
        Published(258, 13.62, 11.27, 11.3, 11.2),
        Published(106, 1.04, 0.37, 0.64, 0.042),
        Published(99, 0.90, 0.11, 0.66, 0.042),
        Published(84, 1.11, 0.66, 0.60, 0.042),
        Published(238, 6.32, 4.18, 3.07, 0.147),
        Published(221, 4.49, 0.98, 2.98, 0.091),
        Published(412, 5.93, 3.51, 4.59, 3.44),
    ),
    "gaussian": (
        Published(20, 0.541, 0.048, 0.541, 0.048),
        Published(1, 1.051, 0.067, 1.051, 0.067),
        Published(1, 1.051, 0.067, 1.051, 0.067),
        Published(0, 1.068, 0.067, 1.068, 0.067),
        Published(0, 0.203, 0.013, 0.203, 0.013),
        Published(0, 1.023, 0.029, 1.023, 0.029),
        Published(0, 1.023, 0.029, 1.023, 0.029),
        Published(0, 0.997, 0.028, 0.997, 0.028),
        Published(0, 0.112, 0.007, 0.112, 0.007),
        Published(0, 0.112, 0.007, 0.112, 0.007),
        Published(0, 0.098, 0.006, 0.098, 0.006),
        Published(0, 0.517, 0.015, 0.517, 0.015),
        Published(0, 0.517, 0.015, 0.517, 0.015),
        Published(0, 0.501, 0.015, 0.501, 0.015),
    ),
}
