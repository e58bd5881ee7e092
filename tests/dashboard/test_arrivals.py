import base64
from itertools import permutations

from ofmp_dashboard.map.arrivals import Arrivals


def test_a_file_arrives_whole_in_whatever_order_its_messages_are_handled():
    pieces = [{"step": "piece", "name": "a", "piece": base64.b64encode(b)} for b in (b"1", b"2")]
    messages = [{"step": "start", "bytes": 2}, *pieces, {"step": "end"}]
    arrivals = Arrivals()
    for pick, order in enumerate(permutations(enumerate(messages))):
        *early, last = (arrivals.receive(m | {"pick": pick, "turn": turn}) for turn, m in order)
        assert early == [None] * 3
        with last as (file,):
            assert file.read_bytes() == b"12"
