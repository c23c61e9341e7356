"""What the geophone adds to the vertical, on a real Shake's recording of a small earthquake."""

import numpy as np
from scipy.signal import butter, sosfilt

from support.sensors import drive, settings_of
from support.shared import DATA

QUIET, P_WAVE = slice(1000, 4400), slice(4800, 5100)


def displacement_m(acceleration_m_s2):
    high_pass = butter(2, 0.5, "highpass", fs=100, output="sos")
    velocity_m_s = sosfilt(high_pass, np.cumsum(acceleration_m_s2) / 100)
    return sosfilt(high_pass, np.cumsum(velocity_m_s) / 100)


def main():
    path = DATA / "wire" / "rsudp_datacast_R24FA.txt"
    if not path.exists():
        print("geophone: skipped, since ../shared/data is absent")
        return
    packets = [(0.0, line) for line in path.read_bytes().splitlines() if line]
    for name, geophone in (("MEMS alone", False), ("with geophone", True)):
        vertical = drive(settings_of("datacast", geophone=geophone), packets).samples[:, 0]
        vertical -= vertical[QUIET].mean()
        noise = vertical[QUIET].std()
        print(
            f"{name}: noise {noise:.2g} m/s² RMS, P wave {vertical[P_WAVE].std() / noise:.1f} "
            f"times that, displacement noise {displacement_m(vertical)[QUIET].std():.2g} m RMS"
        )


if __name__ == "__main__":
    main()
