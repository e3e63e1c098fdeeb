"""Ouled Jaafri, "Recognition of Printed Arabic Script Using Support Vector Machine", 2017."""

from baselines.svm.recognizer import Svm

__all__ = ["Svm"]
