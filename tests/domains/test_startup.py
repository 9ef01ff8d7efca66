import subprocess
import sys


def test_a_quick_start_skips_scipy_and_leaves_no_stand_in():
    script = """if True:
        import sys
        from domains.startup import start_quickly
        start_quickly()
        assert not {"scipy.stats", "ConfigSpace"} & set(sys.modules)
    """
    subprocess.run([sys.executable, "-c", script], check=True)
