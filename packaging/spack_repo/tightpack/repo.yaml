repo:
  namespace: tightpack
  api: v2.0
