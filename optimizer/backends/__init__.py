"""The two compiled forms of a problem, components and programmes, behind the one interface that the methods use."""
