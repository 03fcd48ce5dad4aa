#!/usr/bin/env python3
"""CPU and memory for one poll plus one scrape of 2,000 MBeans of 5 attributes under 20 patterns.

    jmx.py --sidecar BIN [--telegraf BIN]

Both programs get the same replies, in the shape of Jolokia 1.7's, and must export all 10,000 values.
Telegraf needs inputs.jolokia2_agent and outputs.prometheus_client. The last row is compare.py's
table, which has as many series in plain JSON.
"""
import argparse
import dataclasses
import json
import random

import compare

ATTRIBUTES = ["Count", "Max", "Mean", "Min", "Rate"]
PATTERNS, BEANS = 20, 100


def name(pattern, topic):
    return f"kafka.server:name=Metric{pattern},topic={topic},type=BrokerTopicMetrics"


def reply(_, version):
    r = random.Random(version)
    return [{
        "request": {"mbean": name(p, "*"), "attribute": ATTRIBUTES, "type": "read"},
        "value": {name(p, f"orders.region-{b % 40}.shard-{b}"): {a: r.randrange(10**6) for a in ATTRIBUTES} for b in range(BEANS)},
        "timestamp": 1767225600, "status": 200,
    } for p in range(PATTERNS)]


def expected(_, answers):
    return sorted(value for answer in answers for bean in answer["value"].values() for value in bean.values())


def sidecar(binary, w, url, port, path):
    metrics = [{"name": f"app_m{p}_{a.lower()}", "mbean": name(p, "{topic}"), "path": a} for p in range(PATTERNS) for a in ATTRIBUTES]
    compare.write(path, json.dumps({"targets": [{"name": "app", "url": url, "interval": f"{w.interval * 1000:.0f}ms", "metrics": metrics}]}))
    return [binary, f"--config.file={path}", f"--web.listen-address=127.0.0.1:{port}"], "/metrics"


def telegraf(binary, w, url, port, path):
    every = f"{w.interval * 1000:.0f}ms"
    metrics = "".join(f"""
[[inputs.jolokia2_agent.metric]]
name = "app_m{p}"
mbean = "{name(p, '*')}"
paths = {json.dumps(ATTRIBUTES)}
tag_keys = ["topic"]""" for p in range(PATTERNS))
    compare.write(path, f"""
[agent]
interval = "{every}"
flush_interval = "{every}"
round_interval = false
collection_offset = "{w.interval * 250:.0f}ms"  # or else a flush falls amid a poll, and mixes two replies
omit_hostname = true
metric_batch_size = 5000
[[inputs.jolokia2_agent]]
urls = ["{url}"]
tagexclude = ["jolokia_agent_url"]
{metrics}
[[outputs.prometheus_client]]
listen = "127.0.0.1:{port}"
metric_version = 2
collectors_exclude = ["gocollector", "process"]
""")
    return [binary, "--config", path], "/metrics"


def serve_posts(bodies, serve=compare.serve):
    server = serve(bodies)

    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.do_GET()

    server.RequestHandlerClass.do_POST = do_POST
    return server


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--sidecar", metavar="BIN", required=True)
    parser.add_argument("--telegraf", metavar="BIN")
    args = parser.parse_args()
    pace = dataclasses.replace(compare.WORKLOADS["table"], seconds=15)
    plain = compare.measure("sidecar", args.sidecar, pace)

    # The same measurement, with this workload's parts in place of compare.py's.
    compare.document, compare.expected, compare.serve = reply, expected, serve_posts
    compare.PROGRAMS = {"sidecar": sidecar, "telegraf": telegraf}
    rows = [("mbeans", program, *compare.measure(program, binary, pace)) for program, binary in vars(args).items() if binary]
    print(f"{'workload':9} {'program':14} {'cpu ms':>9} {'peak MiB':>9}")
    for workload, program, cpu, mib in rows + [("table", "sidecar", *plain)]:
        print(f"{workload:9} {program:14} {cpu:9.3f} {mib:9.1f}")


if __name__ == "__main__":
    main()
