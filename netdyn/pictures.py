"""The book's figures and explorers. They are in ``netdyn_pictures``, which this name stands for."""

import sys

import netdyn_pictures
from netdyn_pictures import *  # noqa: F403

sys.modules[__name__] = netdyn_pictures
