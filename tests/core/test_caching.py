import threading
from concurrent.futures import ThreadPoolExecutor

from nccrb_core.caching import cached_property


def test_two_instances_work_their_values_out_side_by_side_and_once():
    meeting = threading.Barrier(2, timeout=30)

    class Slow:
        @cached_property
        def value(self):
            return meeting.wait()

    both = [Slow(), Slow()]
    with ThreadPoolExecutor(2) as pool:
        values = list(pool.map(lambda each: each.value, both))
    assert sorted(values) == [0, 1]
    assert [each.value for each in both] == values
