"""Several labels, by alpha-expansion.

The problem. Each variable takes one label and pays its unary. Each edge pays its weight times the distance
between its two labels. In the *move* for label `alpha`, each variable keeps its label (0) or takes `alpha`
(1). If the distances obey the triangle inequality, that is a submodular binary energy, which APMP solves
(Boykov, Veksler and Zabih 2001). The labels take turns until none changes anything.

The way through. `problem` checks the caller's costs, `metric` mends its distances, `whole_costs` makes
integers of both, `expander` makes the moves, and `moves` holds their kernels. Below, the *degree* D is the
most edges at one variable, and the *ceiling* H is the most that a pair pays. No pair pays less than 0.

Messages. Each edge holds one message for each label, which its first variable adds to its cost of that label
and its second subtracts (Komodakis, Tziritas and Paragios 2007). A variable's *height* for a label is its
unary with those added. A move's excess is the height of `alpha` less the present height. Its residuals come
from the message of `alpha` alone, once that is *clamped* to keep them from going negative. Phase 1 then
changes that message, which is kept for the label's next move (Alahari, Kohli and Torr 2008).

Invariants, between moves:

1. The messages of the labels that an edge's variables have differ by just what the edge pays. So the present
   heights add up to the energy.
2. After its move, no variable has a negative excess for `alpha`. That stays so until it or a neighbour
   changes label.
3. The solver's arrays are blank: no residual, no excess and no tree.

Skipping. By 2, a later move looks only where labels have changed. It *opens* the arcs of each variable that
the negative tree takes in, and sends chains again. When every variable of that tree is open, no chain can
leave it, so the part that was never built cannot matter.

Tie-break. The fewest variables take `alpha`, so the labels do not depend on the messages or the threads. A
move that changes anything therefore lowers a whole number, and the moves come to an end.

Limits.

- Residuals. Those of an edge with labels a and b add up to cost(a, alpha) + cost(alpha, b) - cost(a, b).
  That is at most 2H, and one arc may have all of it.
- Excess. So at most 2DH can pass through a variable, and an excess is held to 2DH + 1 with no label changed.
  It cannot be held to DH + 1, as a unary could: an excess has the messages in it.
- Messages wander with the labels, but a move leaves each within 2H of one that was held before it. Once a
  held one passes a mark, all start afresh. In 32 bits, H < 2**24 and the mark is 2**30, so none reaches
  2**30 + 4H < 2**31. In 64 bits the mark is 2**60 / D - 4H, which is above H because DH <= 2**55.
- Heights. A unary is under 2**61, and D messages come to at most 2**61, so two heights differ by under 2**63.
- Integer costs are refused if 64DH > 2**60. Shifting negative distances can double H, which gives the 2**55.
- Memory is one message for each edge and label. The default distances need no table.

Floats are scaled by a power of two, so that DH is just under 2**52 *units*.

- A unary counts from its variable's cheapest, is rounded up, and is held to 2**54. That is more than all its
  pairs can save, so no label that was held is kept to the end.
- A pair is rounded down, which can break the triangle inequality by under 2 units. The float operations
  before it can add 3 * 2**-53 of 2**52. A *bump* of 3 on every pair that differs makes up for both.
- A heavy weight would make the units too coarse for the other costs. But if the labels pay P above the
  cheapest unaries, no better labelling pays more for one pair, and min(cost, 2P) still obeys the triangle
  inequality. So whenever H > 32P, the ceiling drops to 2P and the moves go on in finer units.
- In the end a unit is at most 2**-51 DH <= 2**-46 DP. A move gains at most 4 of them, or 6e-14 DP, for each
  unary and pair that it changes.
"""
