"""Choosing an action: warning thresholds, and choice by several criteria."""
