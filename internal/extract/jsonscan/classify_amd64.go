//go:build !purego

package jsonscan

import "golang.org/x/sys/cpu"

// vectors reports whether classify may be called.
var vectors = cpu.X86.HasAVX2

// classify fills n blocks, at least one, from 64 times as many bytes.
//
//go:noescape
func classify(src *byte, into *block, n int)
