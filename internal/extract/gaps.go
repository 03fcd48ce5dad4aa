package extract

import (
	"encoding/binary"
	"iter"
	"slices"

	"github.com/sidecar/sidecar/internal/extract/keyset"
)

// Gaps is a set of lost samples, some of whose labels may be unknown. Such a gap may stand for any
// series that agrees with its other labels. The zero Gaps is empty.
type Gaps struct {
	keys  keyset.Set
	masks []uint64 // the distinct values of Sample.Unknown
	key   []byte
}

// Reset empties g, and keeps its memory.
func (g *Gaps) Reset() {
	g.keys.Reset(0)
	g.masks = g.masks[:0]
}

// Len returns how many gaps there are.
func (g *Gaps) Len() int { return g.keys.Len() }

// Add numbers a gap from 0. known spells its known labels, and unknown is as in Sample.
func (g *Gaps) Add(known []byte, unknown uint64) (n int, fresh bool) {
	if !slices.Contains(g.masks, unknown) {
		g.masks = append(g.masks, unknown)
	}
	return g.keys.Add(g.spell(known, unknown))
}

// Covering yields the number of each gap that may stand for one series.
// known spells that series' labels as for Add, were those unknown.
func (g *Gaps) Covering(known func(unknown uint64) []byte) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, unknown := range g.masks {
			if n, ok := g.keys.Lookup(g.spell(known(unknown), unknown)); ok && !yield(n) {
				return
			}
		}
	}
}

func (g *Gaps) spell(known []byte, unknown uint64) []byte {
	g.key = append(binary.AppendUvarint(g.key[:0], unknown), known...)
	return g.key
}
