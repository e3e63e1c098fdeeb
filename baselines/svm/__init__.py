"""Implements Ouled Jaafri, "Recognition of Printed Arabic Script Using Support Vector Machine", 2017."""

from baselines.svm.libsvm import export_libsvm
from baselines.svm.recognizer import Svm

__all__ = ["Svm", "export_libsvm"]
