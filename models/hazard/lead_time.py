"""How long a network's warning comes before the S wave."""

from math import hypot


def lead_time_s(
    site_distance_km: float,
    station_distance_km: float,
    depth_km: float = 19.0,
    p_speed_km_s: float = 6.0,
    s_speed_km_s: float = 6.0 / 1.73,
    delay_s: float = 4.0,
) -> float:
    """Cremen and Galasso (2021), Eq 19, with their values as defaults.

    Distances are epicentral; the station is the farthest that the warning waits for.
    """
    s_arrival_s = hypot(site_distance_km, depth_km) / s_speed_km_s
    return s_arrival_s - hypot(station_distance_km, depth_km) / p_speed_km_s - delay_s
