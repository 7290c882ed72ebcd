"""What a wide gamut and an HDR window add to the scan-out: python -m tests.benchmarks.outputs"""

import time

import numpy as np

import viewer
from viewer.colour import REC2020
from viewer.gpu.signal import draw_signal
from viewer.output import P3, Monitor, Output

SIZE, ROUNDS = (1920, 1080), 8
HDR = Monitor(10, P3, 203, 1000, knows_nits=True, is_managed=True)


def report(name, pipeline, work):
    times = []
    for _ in range(ROUNDS):
        started = time.perf_counter(), time.process_time()
        with pipeline.device.active():
            work()
            pipeline.ctx.finish()
        times.append((time.perf_counter() - started[0], time.process_time() - started[1]))
    print("{:52}{:7.1f} ms, {:7.1f} of CPU".format(name, *1000 * np.median(times, axis=0)))


def main():
    within = np.random.default_rng(0).lognormal(0, 1.5, (*SIZE[::-1], 3)).astype(np.float32)
    with viewer.Pipeline(SIZE) as pipeline:

        def scan_out():
            pipeline.settings["tone.exposure"] += 0.01
            pipeline.draw(0)

        for colours, picture in (("within", within), ("beyond", within - np.float32(0.1))):
            for window, pipeline.monitor in (("standard", None), ("HDR, P3", HDR)):
                pipeline.source = picture
                report(f"scan-out, {window}; colours {colours} Rec.709", pipeline, scan_out)
        with (device := pipeline.device).active():
            target = device.target(None, SIZE, dtype="nu2")
        pq = Output(P3, REC2020, "pq", bits=10)
        report(
            "the signal, as PQ", pipeline, lambda: draw_signal(device, target, pipeline._target, pq)
        )


if __name__ == "__main__":
    main()
