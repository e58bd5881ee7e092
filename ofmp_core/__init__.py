"""OFMP: where should a few walls and plantings go?"""
