"""The network in PyTorch, for training. `inference` computes the same in NumPy."""

import torch
from torch import Tensor, nn

from baselines.arrays import Weights
from baselines.crnn.model import CLASSES, COLUMN, CONVOLUTIONS, FEATURES, HIDDEN, shapes


class Network(nn.Module):
    def __init__(self, weights: dict[str, Weights] | None = None) -> None:
        super().__init__()
        layers = [nn.Conv2d(into, out, kernel, stride, 1, bias=False) for into, out, kernel, stride in CONVOLUTIONS]
        layers.append(nn.Conv2d(COLUMN, FEATURES, 1, bias=False))
        self.convolutions = nn.ModuleList(layers)
        self.norms = nn.ModuleList(nn.BatchNorm2d(layer.out_channels) for layer in layers)
        self.lstm = nn.LSTM(FEATURES, HIDDEN, bidirectional=True)
        self.out = nn.Linear(FEATURES, CLASSES)
        if weights is not None:
            self.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()}, strict=False)
        for layer in layers:
            layer.weight.data = layer.weight.data.contiguous(memory_format=torch.channels_last)

    def forward(self, strips: Tensor, classes: int) -> Tensor:
        """Map [line, row, column] ink from 0 to 1 to [frame, line, class] scores of the first `classes`."""
        maps = strips[..., None].permute(0, 3, 1, 2)
        for number, (convolution, norm) in enumerate(zip(self.convolutions, self.norms, strict=True)):
            if number == len(CONVOLUTIONS):  # a frame's rows become its channels
                maps = maps.permute(0, 3, 2, 1).flatten(2)[:, None].permute(0, 3, 1, 2)
            maps = norm(convolution(maps)).relu_()
        frames = maps[:, :, 0].permute(2, 0, 1).contiguous()
        # With a residual connection around the LSTM, the convolutions learn from the first step on.
        frames = frames + self.lstm(frames)[0]
        return nn.functional.linear(frames, self.out.weight[:classes], self.out.bias[:classes])

    def arrays(self) -> dict[str, Weights]:
        state = self.state_dict()
        return {name: state[name].contiguous().numpy().copy() for name in shapes()}
