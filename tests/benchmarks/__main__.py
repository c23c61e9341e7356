"""`make bench`."""

from benchmarks import advice, footprint, latency, peers, portfolio
from support.assembly import HOT_LOOPS, VECTOR_MULTIPLY, generated_code
from swaycast.hil.bench import steadiness, timing

print(timing.hardware(), "\n\nPeers")
rows = peers.measure()
peers.show(rows)

print("\nSerial port to subscriber")
delays = latency.measure()
for name, value in delays.items():
    print(f"{name:32} {value:8.4g}")
print(
    f"The 99th percentile is {delays['p99_ms'] / rows[0].peer_ms:.2f} of scipy's time (target 1)."
)

print("\nGrowth at ten times the size")
for row in timing.growth():
    print("{building:9} {ten_times:8} time x{time:.1f}, memory x{memory:.1f}".format(**row))
print(f"Redrawing 100 motions moves the median by {steadiness.redraw(100)[0]:.1%} RMS (target 3%).")

print("\nVector multiplications in the generated code")
for kernel in HOT_LOOPS:
    print(f"{kernel.__name__:20} {len(VECTOR_MULTIPLY.findall(generated_code(kernel)[1]))}")

for title, module in (("Idle agent", footprint), ("Advice", advice), ("Town", portfolio)):
    print(f"\n{title}")
    module.main()
