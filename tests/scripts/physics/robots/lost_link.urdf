<robot name="r">
<link name="a"/>
<joint name="j" type="fixed"><parent link="a"/><child link="b"/></joint>
</robot>
