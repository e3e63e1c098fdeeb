import numpy as np
import pytest

from baselines.shared.mlp import AdamW, softmax

torch = pytest.importorskip("torch")


@pytest.mark.parametrize("linear_layers", [1, 2])
def test_training_follows_pytorchs_adamw(linear_layers):
    rng = np.random.default_rng(0)
    layers = [rng.normal(0, 0.5, shape).astype(np.float32) for shape in ((7, 9), (10, 5), (6, 3))]
    inputs, classes = rng.normal(size=(32, 6)).astype(np.float32), rng.integers(3, size=32)
    theirs = [torch.tensor(layer, requires_grad=True) for layer in layers]
    peer = torch.optim.AdamW(theirs, lr=0.01, betas=(0.9, 0.99))
    optimiser = AdamW(layers, weight_decay=0.05, epsilon=1e-7, linear_layers=linear_layers)
    for step in range(1, 21):
        bias_correction = (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        optimiser.step(inputs, lambda logits: softmax(logits) - np.eye(3, dtype="f4")[classes], 0.01 * bias_correction)
        values = torch.tensor(inputs)
        for number, layer in enumerate(theirs):
            values = values @ layer[:-1] + layer[-1]
            values = values.relu() if number < 3 - linear_layers else values
        peer.zero_grad()
        torch.nn.functional.cross_entropy(values, torch.tensor(classes), reduction="sum").backward()
        peer.param_groups[0]["weight_decay"] = 0.05 * bias_correction
        peer.param_groups[0]["eps"] = 1e-7 / (1 - 0.99**step) ** 0.5
        peer.step()
    for ours, expected in zip(layers, theirs, strict=True):
        np.testing.assert_allclose(ours, expected.detach().numpy(), atol=2e-5)
