"""Spectral OpenEXR files, laid out as by Fichet, Pacanowski and Wilkie (2021), as colour."""

import re
from dataclasses import replace

import numpy as np

from viewer.formats.exr.layers import Layer

# S0 is emitted light and T is reflectance. S1 to S3 are polarisation, and stay data.
_BAND = re.compile(r"(.*\.)?(S0|T)\.([0-9]+(?:,[0-9]*)?(?:[eE][-+]?[0-9]+)?)([a-zA-Z]?)(m|Hz)")
_PREFIXES = {"": 0, "p": -12, "n": -9, "u": -6, "m": -3, "c": -2, "k": 3, "M": 6, "G": 9, "T": 12}
_LIGHT_SPEED_NM_PER_S = 299_792_458e9
_WIDEST_SUMMED_NM = 20.5
_WAVELENGTHS_NM = np.arange(380, 781, 5)
# At each of those: the CIE 1931 observer's x, y and z, and the power of illuminant D65.
_CIE_TABLE = """
0.00137  0.00004  0.00645  49.98     0.00224  0.00006  0.01055  52.31
0.00424  0.00012  0.02005  54.65     0.00765  0.00022  0.03621  68.70
0.01431  0.0004   0.06785  82.75     0.02319  0.00064  0.1102   87.12
0.04351  0.00121  0.2074   91.49     0.07763  0.00218  0.3713   92.46
0.1344   0.004    0.6456   93.43     0.2148   0.0073   1.039    90.06
0.2839   0.0116   1.386    86.68     0.3285   0.01684  1.623    95.77
0.3483   0.023    1.747    104.86    0.3481   0.0298   1.783    110.94
0.3362   0.038    1.772    117.01    0.3187   0.048    1.744    117.41
0.2908   0.06     1.669    117.81    0.2511   0.0739   1.528    116.34
0.1954   0.09098  1.288    114.86    0.1421   0.1126   1.042    115.39
0.09564  0.139    0.8129   115.92    0.05795  0.1693   0.6162   112.37
0.03201  0.208    0.4652   108.81    0.0147   0.2586   0.3533   109.08
0.0049   0.323    0.272    109.35    0.0024   0.4073   0.2123   108.58
0.0093   0.503    0.1582   107.80    0.0291   0.6082   0.1117   106.30
0.06327  0.71     0.07825  104.79    0.1096   0.7932   0.05725  106.24
0.1655   0.862    0.04216  107.69    0.2258   0.9149   0.02984  106.05
0.2904   0.954    0.0203   104.41    0.3597   0.9803   0.0134   104.22
0.4335   0.995    0.00875  104.05    0.5121   1        0.00575  102.02
0.5945   0.995    0.0039   100.00    0.6784   0.9786   0.00275  98.17
0.7621   0.952    0.0021   96.33     0.8425   0.9154   0.0018   96.06
0.9163   0.87     0.00165  95.79     0.9786   0.8163   0.0014   92.24
1.026    0.757    0.0011   88.69     1.057    0.6949   0.001    89.35
1.062    0.631    0.0008   90.01     1.046    0.5668   0.0006   89.80
1.003    0.503    0.00034  89.60     0.9384   0.4412   0.00024  88.65
0.8545   0.381    0.00019  87.70     0.7514   0.321    0.0001   85.49
0.6424   0.265    0.00005  83.29     0.5419   0.217    0.00003  83.49
0.4479   0.175    0.00002  83.70     0.3608   0.1382   0.00001  81.86
0.2835   0.107    -0.00000 80.03     0.2187   0.0816   0.00000  80.12
0.1649   0.061    0.00000  80.21     0.1212   0.04458  0.00000  81.25
0.0874   0.032    0.00000  82.28     0.0636   0.0232   0.00000  80.28
0.04677  0.017    0.00000  78.28     0.0329   0.01192  0.00000  74.00
0.0227   0.00821  0.00000  69.72     0.01584  0.00572  0.00000  70.67
0.01136  0.0041   0.00000  71.61     0.00811  0.00293  0.00000  72.98
0.00579  0.00209  0.00000  74.35     0.00411  0.00148  0.00000  67.98
0.0029   0.00105  0.00000  61.60     0.00205  0.00074  0.00000  65.74
0.00144  0.00052  0.00000  69.89     0.001    0.00036  0.00000  72.49
0.00069  0.00025  0.00000  75.09     0.00048  0.00017  0.00000  69.34
0.00033  0.00012  0.00000  63.59     0.00023  0.00008  0.00000  55.01
0.00017  0.00006  0.00000  46.42     0.00012  0.00004  0.00000  56.61
0.00008  0.00003  0.00000  66.81     0.00006  0.00002  0.00000  65.09
0.00004  0.00001  0.00000  63.38
"""


def with_spectra(layers: list[Layer]) -> list[Layer]:
    """The bands of each spectrum, which were a layer each, become one."""
    spectra: dict[tuple[int, str], list[Layer]] = {}
    for layer in layers:
        if len(layer.channels) == 1 and _wavelength_nm(layer.channels[0]):
            spectra.setdefault((layer.part.index, layer.prefix), []).append(layer)
    for bands in spectra.values():
        if len(bands) < 3:
            continue
        channels = tuple(sorted((band.channels[0] for band in bands), key=_wavelength_nm))
        name = bands[0].name.rpartition(".")[0]
        whole = replace(bands[0], name=name, kind="spectral", channels=channels)
        others = {band.name for band in bands[1:]}
        layers = [whole if each is bands[0] else each for each in layers if each.name not in others]
    return layers


def xyz_weights(layer: Layer) -> np.ndarray:
    """(bands, 3). A flat spectrum of 1 has a luminance of 1, and reflectance is lit by D65.

    Close bands are summed as the CIE does it. Sparser ones would miss the observer's peaks, so
    each takes the observer's mean over its own width.
    """
    table = np.array(_CIE_TABLE.split(), float).reshape(-1, 4)
    response = table[:, :3] * (table[:, 3:] if layer.prefix.endswith("T") else 1)
    response /= np.trapezoid(response[:, 1], _WAVELENGTHS_NM)
    bands_nm = np.array([_wavelength_nm(channel) for channel in layer.channels])
    first, last = 1.5 * bands_nm[[0, -1]] - 0.5 * bands_nm[[1, -2]]
    edges_nm = np.array([first, *(bands_nm[1:] + bands_nm[:-1]) / 2, last])
    widths_nm = np.diff(edges_nm)
    across_nm = np.linspace(edges_nm[:-1], edges_nm[1:], 65)
    at_nm = np.where(widths_nm <= _WIDEST_SUMMED_NM, bands_nm, across_nm)
    means = [np.interp(at_nm, _WAVELENGTHS_NM, each, 0, 0).mean(axis=0) for each in response.T]
    return (np.array(means) * widths_nm).T.astype(np.float32)


def _wavelength_nm(channel: str) -> float:
    """0 for a channel that is no band."""
    if not (match := _BAND.fullmatch(channel)) or match[4] not in _PREFIXES:
        return 0
    value = float(match[3].replace(",", ".")) * 10.0 ** _PREFIXES[match[4]]
    if not 1e-30 < value < 1e30:
        return 0
    return value * 1e9 if match[5] == "m" else _LIGHT_SPEED_NM_PER_S / value
