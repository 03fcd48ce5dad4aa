package index

import "hash/maphash"

// A name is a member's name, with a hash to order and find it by.
type name struct {
	text string
	hash uint64
}

var seed = maphash.MakeSeed()

func newName(text string) name { return name{text, maphash.String(seed, text)} }

// A selector says which children of a value are wanted, for all paths at once.
type selector struct {
	id       int32
	members  []member  // by hash; a member's position is its slot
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

// firstSlot returns the first member whose hash is not below hash.
func (s *selector) firstSlot(hash uint64) int {
	lo, hi := 0, len(s.members)
	for lo < hi {
		if mid := int(uint(lo+hi) >> 1); s.members[mid].hash < hash {
			lo = mid + 1
		} else {
			hi = mid
		}
	}
	return lo
}

// slot returns the position of the member called n, which s must have.
func (s *selector) slot(n name) int {
	i := s.firstSlot(n.hash)
	for i+1 < len(s.members) && s.members[i+1].hash == n.hash && s.members[i].text != n.text {
		i++
	}
	return i
}

// slotOfKey returns the position of the member with that key, or -1.
func (s *selector) slotOfKey(key []byte) int {
	if s.sketch&sketchOf(key) == 0 {
		return -1
	}
	i := 0
	hash, few := uint64(0), len(s.members) <= 8 // comparing a few is quicker than hashing
	if !few {
		hash = maphash.Bytes(seed, key)
		i = s.firstSlot(hash)
	}
	for ; i < len(s.members) && (few || s.members[i].hash == hash); i++ {
		if s.members[i].text == string(key) {
			return i
		}
	}
	return -1
}
