"""Define the network in PyTorch, for training. `graph` describes the same network for ONNX Runtime."""

from collections.abc import Mapping

import torch
from torch import Tensor, nn

from baselines.crnn.shape import NetworkShape
from baselines.shared.arrays import Weights

# Most frames are blank. A network that has to learn this does so by wrecking its features.
_FIRST_BLANK_SCORE = 6.0


class Network(nn.Module):
    """Convolutions and a bidirectional LSTM, which score each class in each frame of a strip."""

    def __init__(self, shape: NetworkShape, weights: Mapping[str, Weights] | None = None) -> None:
        super().__init__()
        self.shape, sizes = shape, shape.arrays()
        inputs = [sizes[f"convolutions.{number}.weight"][1] for number in range(len(shape.convolutions) + 1)]
        layers = [
            nn.Conv2d(into, layer.channels, layer.kernel, (layer.down, layer.across), 1, bias=False)
            for into, layer in zip(inputs, shape.convolutions, strict=False)
        ]
        layers.append(nn.Conv2d(inputs[-1], shape.features, 1, bias=False))
        self.convolutions = nn.ModuleList(layers)
        self.norms = nn.ModuleList(nn.BatchNorm2d(layer.out_channels) for layer in layers)
        self.lstm = nn.LSTM(shape.features, shape.features // 2, bidirectional=True)
        self.out = nn.Linear(shape.features, shape.frames_per_step * shape.classes)
        if weights is not None:
            self.load_state_dict({name: torch.from_numpy(weights[name]) for name in sizes}, strict=False)
        else:
            self.out.bias.data[:: shape.classes] = _FIRST_BLANK_SCORE
        for layer in layers:
            layer.weight.data = layer.weight.data.contiguous(memory_format=torch.channels_last)

    def forward(self, strips: Tensor, classes: int) -> Tensor:
        """Map [line, row, column] ink from 0 to 1 to [frame, line, class] scores of the first `classes`."""
        maps = strips[..., None].permute(0, 3, 1, 2)
        for number, (convolution, norm) in enumerate(zip(self.convolutions, self.norms, strict=True)):
            if number == len(self.shape.convolutions):  # a step's rows become its channels
                maps = maps.permute(0, 3, 2, 1).flatten(2)[:, None].permute(0, 3, 1, 2)
            maps = norm(convolution(maps)).relu_()
        steps = maps[:, :, 0].permute(2, 0, 1).contiguous()
        # With a residual connection around the LSTM, the convolutions learn from the first step on.
        steps = steps + self.lstm(steps)[0]
        each = self.shape.frames_per_step
        weight, bias = (torch.unflatten(x, 0, (each, -1))[:, :classes].flatten(0, 1) for x in self.out.parameters())
        scores = nn.functional.linear(steps, weight, bias)
        return torch.unflatten(scores, 2, (each, classes)).transpose(1, 2).flatten(0, 1)

    @torch.no_grad()
    def add_classes(self, first: int, end: int) -> None:
        """Start some classes as the mean of the known characters.

        Training has pushed all those scores far below 0, so a class that started at 0 would outbid the right one.
        """
        for weights in self.out.parameters():
            classes = torch.unflatten(weights, 0, (self.shape.frames_per_step, -1))
            classes[:, first:end] = classes[:, 1:first].mean(dim=1, keepdim=True)

    def arrays(self) -> dict[str, Weights]:
        """Return a copy of the weights as NumPy arrays."""
        state = self.state_dict()
        return {name: state[name].contiguous().numpy().copy() for name in self.shape.arrays()}
