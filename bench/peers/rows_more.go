package main

func moreRows() []row { return nil }
