//go:build !amd64 || purego

package jsonscan

const vectors = false

func classify(*byte, *block, int) { panic("jsonscan: no vector instructions") }
