"""Many small QPs, solved in step by dense arithmetic. A sparse solver would spend its time on bookkeeping."""
