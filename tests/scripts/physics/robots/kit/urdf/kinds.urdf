<robot name="kinds">
  <link name="base">
    <collision><geometry><mesh filename="package://kit/meshes/corner.obj" scale="0.1 0.2 0.3"/></geometry></collision>
  </link>
  <link name="rod">
    <inertial><origin xyz="0 0 -0.5" rpy="1.5707963268 0 0"/><mass value="1"/><inertia ixx="0.2" iyy="0.3" izz="0.25"/></inertial>
  </link>
  <link name="weight"><inertial><mass value="1"/><inertia ixx="0" iyy="0" izz="0"/></inertial></link>
  <link name="lead"><inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial></link>
  <link name="follow"><inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial></link>
  <link name="puck"><inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial></link>
  <link name="loose"><inertial><mass value="1"/><inertia ixx="1" iyy="1" izz="1"/></inertial></link>
  <joint name="swing" type="continuous"><parent link="base"/><child link="rod"/><origin xyz="1 2 3"/><axis xyz="0 1 0"/></joint>
  <joint name="bolt" type="fixed"><parent link="rod"/><child link="weight"/><origin xyz="0 0 -1"/></joint>
  <joint name="drive" type="prismatic"><parent link="base"/><child link="lead"/><limit lower="-9" upper="9" effort="5"/></joint>
  <joint name="gear" type="prismatic">
    <parent link="base"/><child link="follow"/><mimic joint="drive" multiplier="-2" offset="0.1"/>
  </joint>
  <joint name="table" type="planar"><parent link="base"/><child link="puck"/><axis xyz="0 0 1"/></joint>
  <joint name="free" type="floating"><parent link="base"/><child link="loose"/></joint>
</robot>
