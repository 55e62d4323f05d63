"""The encoder, decoder, discriminator and classifier. Pictures are batch, row, column, channel."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

# Weights, whose rows are a patch's rows, columns and channels in that order; and biases.
Layer = tuple[Array, Array]
Net = list[Layer]

# Each convolution's stride and its channels. Its kernel is twice as wide as its stride.
ENCODER = ((4, 12), (2, 20), (2, 32))
DISCRIMINATOR = ((8, 8), (2, 16))
DECODER = ((2, 16), (2, 8), (4, 1))
CLASSIFIER = (64, 32, 4)
LATENT = ENCODER[-1][1]
LEAK = 0.2


def layer(rng: np.random.Generator, inputs: int, outputs: int) -> Layer:
    weights = rng.normal(0, np.sqrt(2 / inputs), (inputs, outputs))
    return jnp.array(weights, jnp.float32), jnp.zeros(outputs)


def convolutions(rng: np.random.Generator, shape: tuple[tuple[int, int], ...]) -> Net:
    inputs = [1, *(channels for _, channels in shape)]
    return [layer(rng, 4 * s * s * n, out) for (s, out), n in zip(shape, inputs, strict=False)]


def initial(rng: np.random.Generator) -> dict[str, Net]:
    widths, depths = [2 * LATENT + 1, *CLASSIFIER], [LATENT, *(out for _, out in DECODER)]
    return {
        "encoder": convolutions(rng, ENCODER),
        "decoder": [layer(rng, n, s * s * c) for (s, c), n in zip(DECODER, depths, strict=False)],
        "discriminator": [*convolutions(rng, DISCRIMINATOR), layer(rng, DISCRIMINATOR[-1][1], 1)],
        "classifier": [layer(rng, a, b) for a, b in zip(widths, widths[1:], strict=False)],
    }


def dense(x: Array, weights: Layer) -> Array:
    return x @ weights[0] + weights[1]


def convolve(x: Array, weights: Layer, stride: int) -> Array:
    """As four products of matrices, which on a CPU train several times faster than `lax.conv`."""
    batch, side, _, depth = x.shape
    out, pad = side // stride, (stride // 2, stride // 2)
    blocks = jnp.pad(x, ((0, 0), pad, pad, (0, 0))).reshape(batch, out + 1, stride, out + 1, -1)
    blocks = blocks.transpose(0, 1, 3, 2, 4).reshape(batch, out + 1, out + 1, -1)
    kernel = weights[0].reshape(2, stride, 2, stride * depth, -1).transpose(1, 3, 0, 2, 4)
    parts = blocks @ kernel.reshape(stride * stride * depth, -1)
    parts = parts.reshape(batch, out + 1, out + 1, 2, 2, -1)
    corners = (parts[:, i : i + out, j : j + out, i, j] for i in (0, 1) for j in (0, 1))
    return jax.nn.leaky_relu(sum(corners, weights[1]), LEAK)


def brightness(density: Array) -> Array:
    """Points a pixel, on a logarithmic scale that is 0 where there are none."""
    return jnp.log1p(density * 100)[..., None] / 4


def encode(net: Net, picture: Array) -> Array:
    for weights, (stride, _) in zip(net, ENCODER, strict=True):
        picture = convolve(picture, weights, stride)
    return picture


def decode(net: Net, code: Array) -> Array:
    for number, (weights, (stride, depth)) in enumerate(zip(net, DECODER, strict=True)):
        batch, side = code.shape[:2]
        code = dense(jax.nn.leaky_relu(code, LEAK) if number else code, weights)
        code = code.reshape(batch, side, side, stride, stride, depth).transpose(0, 1, 3, 2, 4, 5)
        code = code.reshape(batch, side * stride, side * stride, depth)
    return code


def discriminate(net: Net, picture: Array) -> Array:
    """For each patch, the log-odds that it is real."""
    for weights, (stride, _) in zip(net, DISCRIMINATOR, strict=False):
        picture = convolve(picture, weights, stride)
    return dense(picture, net[-1])


def classify(nets: dict[str, Net], density: Array) -> Array:
    """Logits, from the latent code's mean over the picture, its mean over the points, and their
    count."""
    code = encode(nets["encoder"], brightness(density))
    batch, side = code.shape[:2]
    mass = density.reshape(batch, side, -1, side, density.shape[1] // side).sum(axis=(2, 4))
    count = mass.sum(axis=(1, 2))[:, None] + 1e-6
    by_point = (code * mass[..., None]).sum(axis=(1, 2)) / count
    x = jnp.concatenate([code.mean(axis=(1, 2)), by_point, jnp.log1p(count) / 4 - 2], axis=1)
    for weights in nets["classifier"][:-1]:
        x = jax.nn.leaky_relu(dense(x, weights), LEAK)
    return dense(x, nets["classifier"][-1])
