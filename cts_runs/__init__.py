"""Runs the Vulkan conformance test suite's deqp-vk in parallel and reports on the results. See docs/cts.md."""
