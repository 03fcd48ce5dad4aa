// Package keyset numbers distinct byte strings without allocating.
package keyset

import (
	"bytes"
	"hash/maphash"
	"math/bits"
)

var seed = maphash.MakeSeed()

// A Set numbers distinct keys from 0. Unlike a map with string keys, it
// allocates nothing once it has grown. The zero Set is empty.
type Set struct {
	table []int32 // a key's number plus one
	ends  []int
	bytes []byte
}

// Reset empties s, in time that depends on expected and not on its past size.
func (s *Set) Reset(expected int) {
	s.ends, s.bytes = s.ends[:0], s.bytes[:0]
	s.resize(2 << bits.Len(uint(expected)))
}

func (s *Set) resize(size int) {
	s.table = append(s.table[:0], make([]int32, size)...)
	for k := range s.ends {
		*s.find(s.Key(k)) = int32(k + 1)
	}
}

// Len returns how many keys there are.
func (s *Set) Len() int { return len(s.ends) }

// Key returns the key with that number.
func (s *Set) Key(k int) []byte {
	if k == 0 {
		return s.bytes[:s.ends[0]]
	}
	return s.bytes[s.ends[k-1]:s.ends[k]]
}

func (s *Set) find(key []byte) *int32 {
	for i := maphash.Bytes(seed, key); ; i++ {
		entry := &s.table[i&uint64(len(s.table)-1)]
		if *entry == 0 || bytes.Equal(s.Key(int(*entry-1)), key) {
			return entry
		}
	}
}

// Lookup returns the number of key, if it is there.
func (s *Set) Lookup(key []byte) (k int, ok bool) {
	if len(s.ends) == 0 {
		return 0, false
	}
	k = int(*s.find(key)) - 1
	return k, k >= 0
}

// Add returns the number of key, and whether it is new.
func (s *Set) Add(key []byte) (k int, fresh bool) {
	if s.table == nil {
		s.Reset(0)
	}
	entry := s.find(key)
	if *entry != 0 {
		return int(*entry - 1), false
	}
	s.bytes = append(s.bytes, key...)
	s.ends = append(s.ends, len(s.bytes))
	*entry = int32(len(s.ends))
	if 2*len(s.ends) > len(s.table) {
		s.resize(2 * len(s.table))
	}
	return len(s.ends) - 1, true
}

// Size returns about how many bytes s uses.
func (s *Set) Size() int { return 4*len(s.table) + 8*len(s.ends) + len(s.bytes) }
