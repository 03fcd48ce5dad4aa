package jsonscan

import (
	"math"
	"math/bits"
)

// A block has a bit for each of 64 bytes, by what the byte is. classify writes these fields in this order.
type block struct {
	quote, backslash, control, space uint64
	open, close, colon, comma        uint64
	digit, zero                      uint64
}

// skipLong is Skip for a container. Only skip can say what is wrong with one.
func (s *Scanner) skipLong(i, depth int) int {
	if end := s.skipBlocks(i, depth); end >= 0 {
		return end
	}
	return s.skip(i, depth, math.MaxInt)
}

// skipBlocks checks the container at i by a block at a time. It returns -1 if that is not valid.
func (s *Scanner) skipBlocks(i, depth int) int {
	var batch [32]block
	i, _ = Peek(s.Src, i)
	g := grammar{Scanner: s, depth: depth, outer: depth}
	for i < len(s.Src) {
		blocks := batch[:min(len(batch), (len(s.Src)-i)/64)]
		if len(blocks) > 0 {
			classify(&s.Src[i], &batch[0], len(blocks))
		} else {
			var last [64]byte // the zeros after the end are not valid JSON
			copy(last[:], s.Src[i:])
			classify(&last[0], &batch[0], 1)
			blocks = batch[:1]
		}
		for n := range blocks {
			bad, end := g.check(&blocks[n], i)
			if bad&(end<<1-1) != 0 { // with no end, the mask is of all bits
				return -1
			} else if end != 0 {
				return i + bits.TrailingZeros64(end) + 1
			}
			i += 64
		}
	}
	return -1
}

// A grammar is what one block needs to know of those before it. Within a block,
// each rule of the form "after this comes one of those" is checked for all bytes at once.
type grammar struct {
	*Scanner
	depth, outer int
	atomsEnd     int // of the last atom that Atom has read
	// inString and inObject have all bits or none. The others are carries, of 1 or 0.
	inString, inObject                                      uint64
	escaped, inAtom, inName                                 uint64
	afterMark, afterOpen, beforeName, afterName, afterValue uint64
}

// next returns the first byte after each of tokens that is not space.
func next(tokens, space uint64, carry *uint64) uint64 {
	sum, out := bits.Add64(tokens<<1|*carry, space, 0) // a carry runs through a stretch of ones
	*carry = out | tokens>>63
	return sum &^ space
}

// check returns the bytes that break the grammar, and the bracket that ends the value if that is in b.
func (g *grammar) check(b *block, base int) (bad, end uint64) {
	escaped := g.escaped
	if g.escaped = 0; b.backslash != 0 {
		escaped, bad = g.escapes(b.backslash, escaped, base)
	}
	quotes := b.quote &^ escaped
	inside := quotes ^ quotes<<1 // to be from each opening quote up to its closing one
	inside ^= inside << 2
	inside ^= inside << 4
	inside ^= inside << 8
	inside ^= inside << 16
	inside ^= inside<<32 ^ g.inString
	g.inString = uint64(int64(inside) >> 63)
	opening, closing, outside := quotes&inside, quotes&^inside, ^(inside | quotes)
	space, opens, closes, colons, commas := b.space&outside, b.open&outside, b.close&outside, b.colon&outside, b.comma&outside

	inObject := g.inObject
	if opens|closes != 0 {
		var unmatched uint64
		inObject, unmatched, end = g.brackets(opens, closes, base)
		bad |= unmatched
	}

	atoms := outside &^ (space | opens | closes | colons | commas)
	pastAtom := atoms<<1 | g.inAtom
	g.inAtom = atoms >> 63
	starts := atoms &^ pastAtom
	if unusual := atoms&^b.digit | starts&b.zero&(b.digit>>1|1<<63); unusual != 0 {
		bad |= g.atoms(unusual, base)
	}

	values := opening | opens | starts
	names := next((commas|opens)&inObject, space, &g.beforeName)
	var nameEnds uint64
	nameEnds, g.inName = bits.Add64(names&opening, inside, g.inName)
	nameEnds &^= inside
	g.afterValue |= pastAtom &^ atoms & 1
	valueEnds := closing&^nameEnds | closes | (pastAtom&^atoms)>>1

	bad |= b.control&inside |
		names&^(opening|closes) |
		next(commas|colons, space, &g.afterMark)&^values |
		next(opens, space, &g.afterOpen)&^(values|closes) |
		(next(nameEnds, space, &g.afterName) ^ colons) |
		next(valueEnds, space, &g.afterValue)&^(commas|closes)
	return bad, end
}

// escapes returns the bytes that follow a backslash which is not escaped itself, and the backslashes of bad escapes.
func (g *grammar) escapes(backslashes, escaped uint64, base int) (all, bad uint64) {
	for rest := backslashes &^ escaped; rest != 0; {
		bit := rest & -rest
		if g.escape(base+bits.TrailingZeros64(bit)+1) < 0 {
			bad |= bit
		}
		escaped, g.escaped, rest = escaped|bit<<1, bit>>63, rest&^(bit|bit<<1)
	}
	return escaped, bad
}

// brackets returns the bytes whose innermost container is an object, counting the bracket that makes it so.
func (g *grammar) brackets(opens, closes uint64, base int) (inObject, bad, end uint64) {
	inObject = g.inObject
	for rest := opens | closes; rest != 0; rest &= rest - 1 {
		bit, c := rest&-rest, g.Src[base+bits.TrailingZeros64(rest)]
		if opens&bit != 0 {
			if g.depth++; g.depth > MaxDepth {
				return inObject, bit, 0
			}
			g.closers[g.depth] = c + 2
		} else if g.closers[g.depth] != c {
			return inObject, bit, 0
		} else if g.depth--; g.depth == g.outer {
			return inObject, 0, bit
		}
		g.inObject = -uint64(g.closers[g.depth] >> 5 & 1) // that bit tells } from ]
		inObject = inObject&(bit-1) | g.inObject&-bit
	}
	return inObject, 0, 0
}

// atoms reads each atom that is more than plain digits, given the bytes that show that.
func (g *grammar) atoms(unusual uint64, base int) (bad uint64) {
	for g.atomsEnd-base < 64 {
		if unusual &= math.MaxUint64 << max(0, g.atomsEnd-base); unusual == 0 {
			break
		}
		start := base + bits.TrailingZeros64(unusual)
		if start >= len(g.Src) {
			return unusual
		}
		for isDigit(g.Src[start-1]) {
			start--
		}
		end, _ := g.Atom(start)
		if end < 0 {
			return unusual
		}
		// Space may follow it too, since the rule on what follows a value then applies.
		if after, c := Peek(g.Src, end); after == end && c != ',' && c|0x20 != '}' {
			return unusual
		}
		g.atomsEnd = end
	}
	return 0
}
