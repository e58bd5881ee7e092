import pytest

from ofmp_core.flood import domain


@pytest.fixture(scope="module")
def early_paces():
    """Local time steps from the tenth step on, so that short floods have them too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(domain, "EVEN_STEPS", 10)
        yield
