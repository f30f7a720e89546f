"""SLIXParameterGenerator, also where SLIX is only on PYTHONPATH."""

from SLIX._cmd import ParameterGenerator

ParameterGenerator.main()
