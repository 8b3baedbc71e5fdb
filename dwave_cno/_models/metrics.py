"""TSPLIB's distance functions, each rounded as its document says."""

import warnings
from collections.abc import Callable

import numpy as np

_Metric = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _nearest(values: np.ndarray) -> np.ndarray:
    return np.floor(values + 0.5)


def _squares(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.sum((a - b) ** 2, axis=0)


def _pseudo_euclidean(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    return np.ceil(np.sqrt(_squares(a, b) / 10))


def _geographic(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    # Coordinates are degrees.minutes. The published optima depend on this short π.
    (lat_a, lon_a), (lat_b, lon_b) = (
        3.141592 * (np.trunc(x) + 5 * (x - np.trunc(x)) / 3) / 180 for x in (a, b)
    )
    q1, q2, q3 = np.cos(lon_a - lon_b), np.cos(lat_a - lat_b), np.cos(lat_a + lat_b)
    return np.floor(6378.388 * np.arccos(np.clip(((1 + q1) * q2 - (1 - q1) * q3) / 2, -1, 1)) + 1)


_FAMILIES: dict[str, _Metric] = {
    "EUC": lambda a, b: _nearest(np.sqrt(_squares(a, b))),
    "MAN": lambda a, b: _nearest(np.abs(a - b).sum(axis=0)),
    "MAX": lambda a, b: _nearest(np.abs(a - b).max(axis=0)),
}

# Each weight type's number of coordinates and its function.
METRICS: dict[str, tuple[int, _Metric]] = {
    **{f"{name}_{axes}D": (axes, metric) for name, metric in _FAMILIES.items() for axes in (2, 3)},
    "CEIL_2D": (2, lambda a, b: np.ceil(np.sqrt(_squares(a, b)))),
    "ATT": (2, _pseudo_euclidean),
    "GEO": (2, _geographic),
}


def distance_matrix(weight_type: str, coordinates: np.ndarray) -> np.ndarray:
    metric, points = METRICS[weight_type][1], np.ascontiguousarray(coordinates.T)
    distances = np.empty((len(coordinates), len(coordinates)))
    for first in range(0, len(coordinates), 64):  # in strips, to keep temporaries small
        strip = slice(first, first + 64)
        distances[strip] = metric(points[:, strip, None], points[:, None, :])
    return distances


def great_circles(degrees: np.ndarray) -> np.ndarray:
    """Return kilometres between points in decimal latitude and longitude, on a round Earth."""
    latitude, longitude = np.radians(degrees).T
    across = (
        np.outer(np.cos(latitude), np.cos(latitude))
        * np.sin((longitude[:, None] - longitude) / 2) ** 2
    )
    haversine = np.sin((latitude[:, None] - latitude) / 2) ** 2 + across
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def straight_lines(points: np.ndarray) -> np.ndarray:
    return np.sqrt(sum((axis[:, None] - axis) ** 2 for axis in points.T))


def warn_of_misfit(weight_type: str, coordinates: np.ndarray) -> None:
    """Warn where TSPLIB's arithmetic is unlikely to be what the file's author meant."""
    if weight_type == "GEO":
        hundredths = np.round(100 * np.abs(coordinates), 6) % 100
        if (hundredths >= 60).mean() > 0.1 or (hundredths % 1 > 0).mean() > 0.5:
            warnings.warn(
                "GEO reads coordinates as degrees.minutes, but these look like decimal degrees; "
                "convert them, or use a CSV with the columns name, latitude and longitude",
                stacklevel=2,
            )
    elif weight_type in METRICS:
        metric, points = METRICS[weight_type][1], coordinates.T
        pairs = points[:, :: 1 + len(coordinates) // 100, None], points[:, None, :]
        exact = metric(1e6 * pairs[0], 1e6 * pairs[1]) / 1e6
        nearest = np.where(exact > 0, exact, np.inf).argmin(axis=1, keepdims=True)
        exact, rounded = (np.take_along_axis(d, nearest, 1) for d in (exact, metric(*pairs)))
        whole = (coordinates % 1 == 0).all()
        if np.abs(rounded - exact).sum() > (0.25 if whole else 0.07) * exact.sum():
            warnings.warn(
                f"{weight_type} rounds distances to whole numbers, which distorts ones this short; "
                "scale the coordinates up, or use a CSV with the columns name, x and y",
                stacklevel=2,
            )
