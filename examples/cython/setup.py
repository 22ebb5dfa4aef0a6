from Cython.Build import cythonize
from setuptools import Extension, setup

import modescrc

extension = Extension(
    "squitters", ["squitters.pyx", *modescrc.get_sources()], include_dirs=[modescrc.get_include()]
)
setup(name="squitters", ext_modules=cythonize([extension]))
