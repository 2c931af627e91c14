"""Certify random forests on two data sets, and compare the bounds on the same trees."""

import matplotlib.pyplot as plt
import numpy as np
from sklearn.datasets import load_breast_cancer, load_digits
from sklearn.model_selection import train_test_split

from pacbandit import pacbayes
from pacbandit.estimators import CertifiedEnsembleClassifier

figure, rows = plt.subplots(2, 2, figsize=(12, 8), layout="constrained")
data_sets = {"breast cancer": load_breast_cancer, "digits": load_digits}

for (name, load), (left, right) in zip(data_sets.items(), rows, strict=True):
    X, X_test, y, y_test = train_test_split(*load(return_X_y=True), random_state=0)
    model = CertifiedEnsembleClassifier(random_state=0).fit(X, y)
    print(f"{name}\n{model.summary(X_test, y_test)}\n")
    model.randomised_certificate_.plot(left).set_ylabel(f"weight of each tree, {name}")

    # The test examples are new to the trees too, so they can serve another certificate.
    losses = np.column_stack([tree.predict(X_test) != y_test for tree in model.estimators_])
    comparison = pacbayes.compare(losses)
    print(f"{comparison}\n")
    comparison.plot(right).set_title(f"Every bound, {name}")

figure.savefig("pacbayes.png", dpi=100)
print("Wrote pacbayes.png")
