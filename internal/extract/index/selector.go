package index

import (
	"hash/maphash"
	"math/bits"
)

// A name is a member's name, with a hash to find it by.
type name struct {
	text string
	hash uint64
}

var seed = maphash.MakeSeed()

func newName(text string) name { return name{text, maphash.String(seed, text)} }

// A selector says which children of a value are wanted, for all paths at once.
type selector struct {
	id       int32
	members  []member  // a member's position is its slot
	table    []int32   // each slot plus 1, at or after its name's hash; at least half are 0
	sketch   uint64    // of all their names, to turn most other keys away at once
	elements []element // by index
	every    *selector // for each child; nil if not wanted
	// alone, if a path has [] here, stands in for this selector at an object, which is then the list's one element.
	alone *selector
	// merged is set if each member's selector also covers every. If not, a child
	// that both want is read once for each.
	merged bool
}

type member struct {
	name
	next *selector
}

type element struct{ index, slot int }

func sketchOf[Text string | []byte](key Text) uint64 {
	if len(key) == 0 {
		return 1
	}
	return 1 << ((uint(len(key))*5 + uint(key[0])) % 64)
}

func (s *selector) isLeaf() bool { return len(s.members) == 0 && s.every == nil }

// tabulate fills table from members.
func (s *selector) tabulate() {
	s.table = make([]int32, 2<<bits.Len(uint(len(s.members))))
	for slot, m := range s.members {
		s.sketch |= sketchOf(m.text)
		hash := m.hash
		for *s.entry(hash) != 0 {
			hash++
		}
		*s.entry(hash) = int32(slot + 1)
	}
}

func (s *selector) entry(hash uint64) *int32 { return &s.table[hash&uint64(len(s.table)-1)] }

// slot returns the position of the member called n, which s must have.
func (s *selector) slot(n name) int {
	for hash := n.hash; ; hash++ {
		if slot := int(*s.entry(hash)) - 1; s.members[slot].name == n {
			return slot
		}
	}
}

// slotOfKey returns the position of the member with that key, or -1.
func (s *selector) slotOfKey(key []byte) int {
	if s.sketch&sketchOf(key) == 0 {
		return -1
	}
	if len(s.members) <= 8 { // comparing a few is quicker than hashing
		for slot := range s.members {
			if s.members[slot].text == string(key) {
				return slot
			}
		}
		return -1
	}
	for hash := maphash.Bytes(seed, key); ; hash++ {
		if slot := int(*s.entry(hash)) - 1; slot < 0 || s.members[slot].text == string(key) {
			return slot
		}
	}
}
