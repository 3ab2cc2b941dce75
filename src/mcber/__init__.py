"""Monte Carlo bit and symbol error rates of digital links.

The public names are listed in ``__init__.pyi``, and each loads on first use so that the command line
starts quickly.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
