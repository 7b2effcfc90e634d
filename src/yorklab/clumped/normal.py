"""Normal equations of the pooled model, solved by their structure.

An analysis involves one analytical session and at most one unknown, so the matrix is
[[A, B], [Bᵀ, D]] with A block-diagonal, D diagonal and B sparse. Scaling by A^-½ and D^-½ makes it
[[I, G], [Gᵀ, I]], and only the smaller of I - GᵀG and I - GGᵀ has to be factored.
"""

from functools import cached_property

import numpy as np
from scipy import linalg, sparse

from yorklab._base import Array
from yorklab.clumped.model import Design, adder, dot


def session_blocks(design: Design, F: Array) -> Array:
    """FᵀF within each analytical session, with a 1 to hold each drift that is not fitted there."""
    n, p = F.shape
    blocks = (design.by_session @ (F[:, :, None] * F[:, None, :]).reshape(n, -1)).reshape(-1, p, p)
    return blocks + np.eye(p) * ~design.fitted[:, :p, None]


class Normal:
    """Row i of the Jacobian is F[i] for its analytical session and g[i] for its unknown, if any.

    `ridge` is added to the diagonal of A. LinAlgError means the matrix is not positive definite.
    """

    def __init__(self, design: Design, F: Array, g: Array, ridge: float = 0.0) -> None:
        self.design, self.F, self.g = design, F, g
        cells = design.cells
        linked = cells.sample < design.n_unknowns
        self.session, self.unknown = cells.session[linked], cells.sample[linked]
        self.A = session_blocks(design, F) + ridge * np.eye(F.shape[1])
        self.D = self._by_unknown(g**2)
        self.B = (cells.add @ (F * g[:, None]))[linked] / np.sqrt(self.D)[self.unknown, None]

    def _by_unknown(self, values: Array) -> Array:
        return np.bincount(self.design.sample, values)[: self.design.n_unknowns].astype(float)

    def _spread(self, blocks: Array) -> sparse.csr_array:
        """The (parameters, unknowns) matrix with one column block per cell."""
        n_sessions, p, _ = self.A.shape
        starts = np.searchsorted(self.session, np.arange(n_sessions + 1))
        shape = (n_sessions * p, len(self.D))
        return sparse.bsr_array((blocks[:, :, None], self.unknown, starts), shape=shape).tocsr()

    @cached_property
    def _root(self) -> Array:
        return np.linalg.inv(np.linalg.cholesky(self.A))

    @cached_property
    def _blocks(self) -> Array:
        return np.einsum("cij,cj->ci", self._root[self.session], self.B)

    @cached_property
    def _G(self) -> sparse.csr_array:
        return self._spread(self._blocks)

    @property
    def _few_unknowns(self) -> bool:
        return 0 < self._G.shape[1] <= self._G.shape[0]

    @cached_property
    def factor(self) -> tuple[Array, bool]:
        tall = self._G if self._few_unknowns else self._G.T
        return linalg.cho_factor(np.eye(tall.shape[1]) - (tall.T @ tall).toarray())

    def step(self, residual: Array) -> tuple[Array, Array]:
        """The least-squares changes in the parameters and in the unknowns."""
        G, scale = self._G, np.sqrt(self.D)
        pull = self.design.by_session @ (self.F * residual[:, None])
        s = np.einsum("sij,sj->si", self._root, pull).ravel()
        u = self._by_unknown(self.g * residual) / scale
        if self._few_unknowns:
            u = linalg.cho_solve(self.factor, u - G.T @ s)
            s = s - G @ u
        else:
            s = linalg.cho_solve(self.factor, s - G @ u)
            u = u - G.T @ s
        return np.einsum("sji,sj->si", self._root, s.reshape(pull.shape)), u / scale

    def fitted(self, values: Array) -> Array:
        """H times `values`: the part of them that the model takes up."""
        move, shift = self.step(values)
        shift = np.pad(shift, (0, len(self.design.samples) - len(shift)))
        return dot(self.F, move[self.design.session]) + self.g * shift[self.design.sample]

    def leverage(self) -> Array:
        """The diagonal of H."""
        (params, cross, unknowns), design = self.inverse, self.design
        h = np.einsum("ni,nij,nj->n", self.F, params[design.session], self.F)
        rows = ~design.anchor
        g, u = self.g[rows], design.sample[rows]
        cross = cross.reshape(*params.shape[:2], len(self.D))[design.session[rows], :, u]
        h[rows] += g * (2 * dot(self.F[rows], cross) + g * unknowns[u, u])
        return h

    @cached_property
    def inverse(self) -> tuple[Array, Array, Array]:
        """Covariances: within each analytical session, parameters by unknowns, and unknowns."""
        G, root, scale = self._G, self._root, np.sqrt(self.D)
        n_sessions, p, _ = root.shape
        small = linalg.cho_solve(self.factor, np.eye(len(self.factor[0])))
        cross = -(G @ small if self._few_unknowns else (G.T @ small).T)
        unknowns = small if self._few_unknowns else np.eye(len(scale)) - G.T @ cross
        cross = cross.reshape(n_sessions, p, len(scale))
        products = cross[self.session, :, self.unknown][:, :, None] * self._blocks[:, None, :]
        summed = adder(self.session, n_sessions) @ products.reshape(-1, p * p)
        return (
            root.mT @ (np.eye(p) - summed.reshape(-1, p, p)) @ root,
            (root.mT @ cross).reshape(G.shape) / scale,
            (unknowns + unknowns.T) / (2 * np.outer(scale, scale)),
        )

    def reduced(self) -> Array:
        """A - B D⁻¹ Bᵀ: what the data say of the parameters, whatever the unknowns' values."""
        B = self._spread(self.B)
        return linalg.block_diag(*self.A) - (B @ B.T).toarray()

    def jacobian(self) -> sparse.csr_array:
        design, (n, p) = self.design, self.F.shape
        first = len(design.sessions) * p
        columns = np.column_stack(
            [design.session[:, None] * p + np.arange(p), first + design.sample]
        )
        entries = (np.column_stack([self.F, self.g]).ravel(), columns.ravel())
        whole = sparse.csr_array((*entries, np.arange(n + 1) * (p + 1)))
        return whole[:, : first + len(self.D)]
