"""Times the peers for the Go program beside it: each line of JSON on standard input gets one in answer."""

import json
import sys
import time
from pathlib import Path

import cv2
import numpy as np
import peers
import peers_files
import peers_more
import vips
from row import Peer, Row

prepared: dict[str, Peer] = {}


def prepare(call: str, row: Row) -> dict[str, float]:
    cv2.setNumThreads(row.threads)
    vips.set_threads(row.threads)
    name, *arguments = call.split()
    function = next(getattr(module, name) for module in (peers, peers_more, peers_files) if hasattr(module, name))
    prepared.clear()
    differences = {}
    for peer in function(row, *arguments):
        if peer.slow and (row.quick or row.threads == 1) or row.opencl and peer.name != "OpenCV":
            continue
        result = peer.run()
        differences[peer.name] = peer.difference(np.asarray(result), row.ours)
        if not differences[peer.name] <= peer.bound:
            sys.exit(
                f"{peer.name} differs from twinpix by {differences[peer.name]} for {call}, and may by {peer.bound}"
            )
        prepared[peer.name] = peer
    return differences


def timed(peer: Peer) -> float:
    start = time.perf_counter()
    peer.run()
    return 1000 * (time.perf_counter() - start)


for line in sys.stdin:
    request = json.loads(line)
    if request["Prepare"]:
        chosen = Row(Path(request["Folder"]), request["Threads"], request["Quick"], request["OpenCL"])
        print(json.dumps({"Differences": prepare(request["Prepare"], chosen)}), flush=True)
    else:
        print(json.dumps({"Times": [timed(prepared[request["Time"]]) for _ in range(request["Runs"])]}), flush=True)
