#!/usr/bin/env python3
"""Draws docs/spike.svg from a real run: Prometheus scrapes the demo for two and a half minutes.

usage: scripts/spike.py SIDECAR > docs/spike.svg
"""
import json
import socket
import subprocess
import sys
import tempfile
import time
import urllib.parse
import urllib.request

SECONDS, TOP = 150, 1000
WIDTH, HEIGHT, LEFT, BOTTOM = 760, 230, 48, 196


def free_address() -> str:
    with socket.socket() as s:
        s.bind(("127.0.0.1", 0))
        return "127.0.0.1:%d" % s.getsockname()[1]


def record(binary: str) -> list[list[tuple[float, float]]]:
    """Returns the scraped samples of the plain metric, and those of its window's maximum."""
    demo, prometheus = free_address(), free_address()
    with tempfile.TemporaryDirectory() as scratch:
        with open(scratch + "/prometheus.yml", "w") as f:
            f.write("scrape_configs: [{job_name: demo, scrape_interval: 15s, static_configs: [{targets: ['%s']}]}]" % demo)
        commands = [[binary, "demo", "--web.listen-address=" + demo],
                    ["prometheus", f"--config.file={scratch}/prometheus.yml", f"--storage.tsdb.path={scratch}/data", "--web.listen-address=" + prometheus]]
        running = [subprocess.Popen(c, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) for c in commands]
        try:
            time.sleep(SECONDS + 25)
            series = []
            for name in "shop_queue_messages", "shop_queue_messages_max":
                query = urllib.parse.quote('%s{queue="orders"}[%ds]' % (name, SECONDS))
                with urllib.request.urlopen(f"http://{prometheus}/api/v1/query?query={query}") as reply:
                    series.append([(t, float(v)) for t, v in json.load(reply)["data"]["result"][0]["values"]])
            return series
        finally:
            for process in running:
                process.terminate()
                process.wait()


def draw(plain: list[tuple[float, float]], peaks: list[tuple[float, float]]) -> str:
    start, span = plain[0][0], plain[-1][0] - plain[0][0]
    half = WIDTH // 2
    out = [f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" font-family="sans-serif" font-size="12" fill="#444">',
           f'<rect width="{WIDTH}" height="{HEIGHT}" rx="6" fill="#fff"/>']
    for offset, title, name, samples, colour in ((0, "As a scraper sees it", "shop_queue_messages", plain, "#57606a"),
                                                 (half, "As the sidecar does", "shop_queue_messages_max", peaks, "#c2410c")):
        left, right = offset + LEFT, offset + half - 20
        x = lambda t: left + (t - start) / span * (right - left)
        y = lambda v: BOTTOM - v / TOP * (BOTTOM - 50)
        out.append(f'<text x="{left}" y="20" font-weight="bold" font-size="14">{title}</text><text x="{left}" y="37">{name}</text>')
        for v in 0, TOP // 2, TOP:
            out.append(f'<path d="M{left} {y(v):.1f}H{right}" stroke="#ddd"/><text x="{left - 6}" y="{y(v) + 4:.1f}" text-anchor="end">{v}</text>')
        for s in range(0, int(span) + 1, 60):
            out.append(f'<text x="{x(start + s):.1f}" y="{BOTTOM + 20}" text-anchor="middle">{s // 60} min</text>')
        points = [(x(t), y(v)) for t, v in samples]
        out.append('<polyline fill="none" stroke="%s" stroke-width="2" points="%s"/>' % (colour, " ".join("%.1f,%.1f" % p for p in points)))
        out += ['<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>' % (*p, colour) for p in points]
    return "\n".join(out + ["</svg>"])


if __name__ == "__main__":
    print(draw(*record(sys.argv[1])))
