"""Trains the encoder against a decoder and a discriminator, and then the classifier."""

from collections.abc import Iterator
from typing import Any

import jax
import jax.numpy as jnp
import network
import numpy as np
import optax
from examples import Example, densities
from jax import Array
from network import Net
from numpy.typing import NDArray

BATCH = 16
RECONSTRUCTION = 200
# Costs this far apart make one type e times as probable as another.
TEMPERATURE = 0.04

Nets = dict[str, Net]


def batches(
    rng: np.random.Generator, examples: list[Example], kind: str, steps: int
) -> Iterator[tuple[NDArray[np.float32], NDArray[np.float32]]]:
    order = np.resize(rng.permutation(len(examples)), (steps, BATCH))
    for numbers in order[rng.permutation(steps)]:
        chosen = [examples[number] for number in numbers]
        costs = np.array([each.costs for each in chosen], np.float32)
        yield densities(chosen, kind, int(rng.integers(8))), costs


def adversarial_loss(nets: Nets, density: Array) -> Array:
    """Both players' losses. Each sees the other's weights as constants."""
    real = network.brightness(density)
    fake = network.decode(nets["decoder"], network.encode(nets["encoder"], real))
    judge, fixed = nets["discriminator"], jax.lax.stop_gradient
    fooling = jax.nn.softplus(-network.discriminate(fixed(judge), fake)).mean()
    judging = jax.nn.softplus(-network.discriminate(judge, real)).mean()
    judging += jax.nn.softplus(network.discriminate(judge, fixed(fake))).mean()
    return fooling + RECONSTRUCTION * jnp.abs(real - fake).mean() + judging


def classifying_loss(nets: Nets, density: Array, costs: Array) -> Array:
    """Cross-entropy with soft labels, so that a near tie teaches that it is one."""
    wanted = jax.nn.softmax(-costs / TEMPERATURE)
    return -(wanted * jax.nn.log_softmax(network.classify(nets, density))).sum(axis=1).mean()


def descend(nets: Nets, loss: Any, data: Iterator[tuple[Any, ...]], steps: int) -> Nets:
    rate = optax.warmup_cosine_decay_schedule(0, 3e-3, steps // 20, steps)
    optimiser = optax.chain(optax.clip_by_global_norm(1), optax.adam(rate))

    def step(nets: Nets, state: Any, *batch: Array) -> tuple[Nets, Any, Array]:
        value, gradient = jax.value_and_grad(loss)(nets, *batch)
        updates, state = optimiser.update(gradient, state)
        return optax.apply_updates(nets, updates), state, value

    compiled, state, recent = jax.jit(step), optimiser.init(nets), []
    for number, batch in enumerate(data, 1):
        nets, state, value = compiled(nets, state, *batch)
        recent.append(float(value))
        if number % max(steps // 4, 1) == 0:
            print(f"  {loss.__name__} at step {number}: {np.mean(recent[-200:]):.3f}", flush=True)
    return nets


def fit(examples: list[Example], kind: str, steps: int, seed: int) -> Nets:
    rng, early = np.random.default_rng(seed), max(steps // 16, 20)
    pictures = ((density,) for density, _ in batches(rng, examples, kind, early))
    nets = descend(network.initial(rng), adversarial_loss, pictures, early)
    kept = {name: nets[name] for name in ("encoder", "classifier")}
    return descend(kept, classifying_loss, batches(rng, examples, kind, steps), steps)


def probabilities(nets: Nets, density: NDArray[np.float32]) -> NDArray[np.float32]:
    classify = jax.jit(network.classify)
    parts = [classify(nets, density[at : at + BATCH]) for at in range(0, len(density), BATCH)]
    return np.asarray(jax.nn.softmax(jnp.concatenate(parts)))
