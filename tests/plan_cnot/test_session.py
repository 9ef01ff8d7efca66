import gc

import pytest

from plan_cnot.run.session import rare_collections


@pytest.mark.parametrize("theirs, inside", [(700, 100_000), (0, 0), (10**6, 10**6)])
def test_the_collector_is_left_as_it_was_found(theirs, inside):
    earlier = gc.get_threshold()
    gc.set_threshold(theirs, 5, 6)
    try:
        with pytest.raises(KeyboardInterrupt), rare_collections():
            with rare_collections():
                pass
            assert gc.get_threshold() == (inside, 5, 6)
            raise KeyboardInterrupt
        assert gc.get_threshold() == (theirs, 5, 6)
    finally:
        gc.set_threshold(*earlier)
